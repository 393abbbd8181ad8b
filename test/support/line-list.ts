import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '@epistream/model';

const rows = range(10, 70).map((n) => `SECRET-${n},Name${n} SECRET,${n % 2 ? 'Peru' : 'Chad'},2024-01-0${1 + (n % 9)}`);

/** Thirty cases in each of Chad and Peru. Every cell that identifies a patient holds the word SECRET. */
export const LINE_LIST = `case_id,patient,country,date_onset\n${rows.join('\n')}\n`;

/** One has a bad date and the other has rows of the wrong length, so an error that quoted them would leak. */
export const REFUSED_LINE_LISTS = [
  `${LINE_LIST}SECRET-99,SECRET,Peru,SECRET\n`,
  `${LINE_LIST}SECRET-99,SECRET,Peru,2024-01-01,SECRET,2024-01-01\nSECRET\n`,
];

/** The passages of the texts that identify a patient. */
export const leaksIn = (texts) => texts.flatMap((text) => text.match(/.{0,80}SECRET.{0,40}/) ?? []);

/** The contents of every file below the folder. */
export const textsBelow = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .map((path) => readFileSync(path, 'latin1'));
