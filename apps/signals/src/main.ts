import { bootstrap } from '@epistream/service';
import { SignalsModule } from './signals.module';

void bootstrap('signals', SignalsModule);
