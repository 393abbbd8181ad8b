import { fold } from '@epistream/model';

/** In English, German, French, Italian, Spanish, Portuguese, Dutch and the Nordic languages, without accents. */
const MONTH_NAMES = [
  'january januar janner janvier gennaio enero janeiro januari',
  'february februar fevrier febbraio febrero fevereiro februari',
  'march marz maerz mrz mars marzo marco maart marts maret',
  'april avril aprile abril',
  'may mai maggio mayo maio mei maj',
  'june juni juin giugno junio junho',
  'july juli juillet luglio julio julho',
  'august aout agosto augustus augusti agustus',
  'september septembre settembre septiembre setiembre setembro',
  'october oktober octobre ottobre octubre outubro',
  'november novembre noviembre novembro',
  'december dezember decembre dicembre diciembre dezembro desember',
].map((names) => names.split(' '));

/** The month, from 1 to 12, whose name starts with these three or more letters. Undefined for none, or for several. */
export function monthNamed(text: string): number | undefined {
  if (text.length < 3) return undefined;
  const start = fold(text);
  const months = MONTH_NAMES.flatMap((names, i) => (names.some((name) => name.startsWith(start)) ? [i + 1] : []));
  return months.length === 1 ? months[0] : undefined;
}
