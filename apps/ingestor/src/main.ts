import { bootstrap } from '@epistream/service';
import { IngestorModule } from './ingestor.module';

void bootstrap('ingestor', IngestorModule);
