// What a stack's processes use: CPU time, memory and disk.
import { readFile } from 'node:fs/promises';
import { PROCESSORS, sumOf } from '@epistream/model';
import { Redis } from 'ioredis';
import type { LocalService } from '../deploy/local';
import { execute } from './measure';
import { type Figure, figure, judge, type Row } from './report';
import type { Stack } from './stack';

export const SERVICES = ['ingestor', ...PROCESSORS, 'gateway'] as const;

const MS_PER_TICK = 10;

function numberAfter(label: string, text: string): number {
  const found = new RegExp(`^${label}\\s*([\\d.e+-]+)`, 'm').exec(text);
  if (!found) throw new Error(`no figure is given for ${label}`);
  return Number(found[1]);
}

export function megabytes(bytes: number): Figure {
  return figure(bytes / 1e6, ' MB');
}

/** One of the service's Prometheus metrics that has no labels. */
export async function metric({ url }: LocalService, name: string): Promise<number> {
  return numberAfter(`${name} `, await (await fetch(`${url}/metrics`)).text());
}

export async function cpuMs(service: LocalService): Promise<number> {
  return 1000 * (await metric(service, 'process_cpu_seconds_total'));
}

/** From the system where it tells, since a scrape of the metrics costs as much as seconds of an idle service. */
export async function usedCpuMs(service: LocalService): Promise<number> {
  if (process.platform !== 'linux') return cpuMs(service);
  const fields = (await readFile(`/proc/${service.pid}/stat`, 'utf8')).split(') ')[1]!.split(' ');
  return MS_PER_TICK * (Number(fields[11]) + Number(fields[12]));
}

export async function servicesCpuMs({ services }: Stack): Promise<number> {
  return sumOf(await Promise.all(SERVICES.map((name) => cpuMs(services[name]))), (ms) => ms);
}

/** Peak resident memory since the service started, which only Linux tells. */
export async function peakBytes({ pid }: LocalService): Promise<number> {
  return 1024 * numberAfter('VmHWM:', await readFile(`/proc/${pid}/status`, 'utf8'));
}

export async function diskBytes(folder: string): Promise<number> {
  return 1024 * parseInt(await execute('du', ['-sk', folder]));
}

/** All that Redis has allocated, less the passing buffers of its clients and its log. */
export async function redisBytes({ redisUrl }: Stack): Promise<number> {
  const redis = new Redis(redisUrl);
  const info = await redis.info('memory').finally(() => redis.disconnect());
  const field = (name: string): number => numberAfter(`${name}:`, info);
  return field('used_memory') - field('mem_clients_normal') - field('mem_aof_buffer');
}

/** Each service's peak resident memory since it started, which only Linux tells. */
export function peakMemoryRows({ services }: Stack, limitMb?: number): Promise<Row[]> {
  const rows = SERVICES.map(async (name): Promise<Row> => {
    const measure = `${name}, peak RSS`;
    if (process.platform !== 'linux') return { measure, figure: 'needs Linux' };
    const peak = megabytes(await peakBytes(services[name]));
    return { measure, figure: peak, ...(limitMb && { target: judge(peak, ['under', limitMb]) }) };
  });
  return Promise.all(rows);
}
