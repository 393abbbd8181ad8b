// The parts of ECharts that are bundled.
import { HeatmapChart, BarChart, LineChart, MapChart, ScatterChart } from 'echarts/charts';
import {
  GeoComponent,
  GraphicComponent,
  GridComponent,
  TooltipComponent,
  VisualMapPiecewiseComponent,
} from 'echarts/components';
import { use } from 'echarts/core';
import { LabelLayout } from 'echarts/features';
import { SVGRenderer } from 'echarts/renderers';

use([LabelLayout, BarChart, HeatmapChart, LineChart, MapChart, ScatterChart]);
use([GeoComponent, GraphicComponent, GridComponent, TooltipComponent, VisualMapPiecewiseComponent, SVGRenderer]);

export { type EChartsType, init, registerMap } from 'echarts/core';
