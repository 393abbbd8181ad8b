import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { countOf, InputError, readOptions } from '@epistream/model';
import { readSettings, unknownSettings } from '@epistream/service';
import type { Command } from 'commander';
import { examineFolder, examineQueue } from '../doctor/examine-folder';
import { type Finding, Findings } from '../doctor/findings';
import { storePathIn } from '../embedded/data-folder';
import { givenFlags } from '../flags';
import { DOCTOR_OPTIONS } from '../options';
import { print } from '../terminal/output';

function show({ level, subject, text }: Finding): void {
  process.stdout.write(`${(level === 'fault' ? 'FAULT' : level).padEnd(8)}${subject.padEnd(10)}${text}\n`);
}

function isEmbeddedFolder(folder: string): boolean {
  return existsSync(storePathIn(folder)) || existsSync(join(folder, 'id.json'));
}

/** Examines the folder that is named, or else the deployment that the settings name, or else the default folder. */
export async function doctor(command: Command): Promise<void> {
  const { data, quick, format } = readOptions(DOCTOR_OPTIONS, givenFlags(command, DOCTOR_OPTIONS));
  const settings = readSettings(process.env);
  const folder = resolve(data ?? settings.DATA);
  const queue = join(folder, 'ingestor');
  const namesServers = Object.entries(process.env).some(
    ([name, value]) => value && /^EPISTREAM_(KAFKA|REDIS)_/.test(name),
  );
  const findings = new Findings(format === 'text' ? show : undefined);
  for (const warning of unknownSettings(process.env)) findings.add('settings', 'warning', warning);

  if (isEmbeddedFolder(folder) && (data !== undefined || !namesServers)) {
    await examineFolder(folder, findings);
  } else if (data !== undefined && !existsSync(queue)) {
    throw new InputError(`${folder} is not a data folder of epistream`);
  } else {
    if (existsSync(queue)) await examineQueue(queue, findings);
    if (data === undefined || namesServers) {
      await (await import('../doctor/examine-deployment')).examineDeployment(settings, findings, quick);
    }
  }

  if (format === 'json') await print([`${JSON.stringify({ findings: findings.all })}\n`]);
  const faults = findings.all.filter(({ level }) => level === 'fault').length;
  if (faults > 0) throw new Error(`found ${countOf(faults, 'fault')}`);
}
