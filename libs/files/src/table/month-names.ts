import { fold } from '@epistream/model';

/** In English, German, French, Italian, Spanish and Portuguese, without accents. */
const MONTH_NAMES = [
  'january januar janner janvier gennaio enero janeiro',
  'february februar fevrier febbraio febrero fevereiro',
  'march marz maerz mrz mars marzo marco',
  'april avril aprile abril',
  'may mai maggio mayo maio',
  'june juni juin giugno junio junho',
  'july juli juillet luglio julio julho',
  'august aout agosto',
  'september septembre settembre septiembre setiembre setembro',
  'october oktober octobre ottobre octubre outubro',
  'november novembre noviembre novembro',
  'december dezember decembre dicembre diciembre dezembro',
].map((names) => names.split(' '));

/** The month, from 1 to 12, whose name starts with these three or more letters. Undefined for none, or for several. */
export function monthNamed(text: string): number | undefined {
  if (text.length < 3) return undefined;
  const start = fold(text);
  const months = MONTH_NAMES.flatMap((names, i) => (names.some((name) => name.startsWith(start)) ? [i + 1] : []));
  return months.length === 1 ? months[0] : undefined;
}
