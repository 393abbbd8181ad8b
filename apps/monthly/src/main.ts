import { bootstrap } from '@epistream/service';
import { MonthlyModule } from './monthly.module';

void bootstrap('monthly', MonthlyModule);
