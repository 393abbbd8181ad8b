// The floor for any Node program: start, read the file, and look at each byte once.
import { readFileSync } from 'node:fs';

const COMMA = 0x2c;
const bytes = readFileSync(process.argv[2]);
let commas = 0;
for (let i = 0; i < bytes.length; i++) if (bytes[i] === COMMA) commas++;
console.log(commas);
