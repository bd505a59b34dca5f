import type { AnnotationOptions } from 'chartjs-plugin-annotation';
import type { Estimate } from '../../server/protocol/estimate';
import { formatQuantity } from '../../server/protocol/format';
import { valueRange } from './axes';
import { faded, linearAxis, type Figure, type Palette } from './style';

/** Passes and failures over the top two parameters. They differ in shape too, for those who see no colours. */
export function scatterFigures(
  { scatter, guidance }: Estimate,
  palette: Palette,
  replay?: (sample: number) => void,
): Figure[] {
  if (!scatter?.points.length) return [];
  const groups = [true, false].map((fails) => scatter.points.filter((point) => point.fails === fails));
  const [xRange, yRange] = [scatter.x, scatter.y].map(
    (name) => guidance.parameters.find((parameter) => parameter.name === name)?.range,
  );
  const advised: AnnotationOptions = {
    type: 'box',
    xMin: xRange?.[0],
    xMax: xRange?.[1],
    yMin: yRange?.[0],
    yMax: yRange?.[1],
    borderColor: palette.text,
    borderDash: [4, 3],
    backgroundColor: 'transparent',
    adjustScaleRange: false,
  };
  const hasRanges = Boolean(xRange ?? yRange);
  const caption = [
    `Crosses fail and dots pass${hasRanges ? '; the dashed box is the advised range' : ''}.`,
    'Sampling may favour failures, so their number here is not the rate.',
    replay && 'Click a cross to replay it.',
  ];
  return [
    {
      heading: 'Passes and failures',
      label: `Passes and failures over ${scatter.x} and ${scatter.y}`,
      caption: caption.filter(Boolean).join(' '),
      wide: true,
      datasets: [
        {
          data: groups[0],
          showLine: false,
          pointStyle: 'crossRot',
          pointRadius: 3.5,
          pointHoverRadius: 6,
          pointHitRadius: 3,
          borderColor: palette.limit,
          pointBorderWidth: 1.25,
        },
        {
          data: groups[1],
          showLine: false,
          pointRadius: 2,
          pointBorderWidth: 0,
          backgroundColor: faded(palette.curve, 0.55),
        },
      ],
      x: linearAxis(scatter.x, palette, valueRange(scatter.points.map(({ x }) => x))),
      y: linearAxis(scatter.y, palette, valueRange(scatter.points.map(({ y }) => y))),
      marks: hasRanges ? [advised] : [],
      describe: (_, group, index) => {
        const { sample, x, y, fails } = groups[group][index];
        return `Sample ${sample} ${fails ? 'fails' : 'passes'}: ${formatQuantity(x, 4)}, ${formatQuantity(y, 4)}`;
      },
      onPick: replay && ((index) => replay(groups[0][index].sample)),
    },
  ];
}
