import { bootstrap } from '@epistream/service';
import { DailyModule } from './daily.module';

void bootstrap('daily', DailyModule);
