import { GatewayClient, Remote } from '@epistream/client';
import type { Intake } from '@epistream/ingestion';
import type { ProcessorName } from '@epistream/model';
import type { Settings } from '@epistream/service';

const NAME = 'the ingestor';
const LAG_TIMEOUT_MS = 2000;

/** The ingestor service. It has the same write routes as a gateway, so uploads stream straight through. */
export class RemoteIntake extends GatewayClient implements Intake {
  private readonly ingestor: Remote;

  constructor({ INGESTOR_URL: url, TOKEN: token }: Settings) {
    super(url, { token, name: NAME });
    this.ingestor = new Remote(NAME, url, token);
  }

  lag(): Promise<Record<ProcessorName, number>> {
    return this.ingestor.json({ path: ['v1', 'lag'], timeoutMs: LAG_TIMEOUT_MS });
  }
}
