import { bootstrap } from '@epistream/service';
import { WeeklyModule } from './weekly.module';

void bootstrap('weekly', WeeklyModule);
