import { bootstrap } from '@epistream/service';
import { GatewayModule } from './gateway.module';

void bootstrap('gateway', GatewayModule);
