import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { hasKafkaJars } from './kafka-jars';

const LEAST_JAVA = 17;

function isOnPath(command: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, command), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

function howToGet(debianPackage: string, homebrewFormula: string): string {
  return `install it with \`apt-get install ${debianPackage}\` or \`brew install ${homebrewFormula}\``;
}

export function missingForKafka(): string[] {
  const missing: string[] = [];
  const { stderr } = spawnSync('java', ['-version'], { encoding: 'utf8' });
  const version = Number(/version "(?:1\.)?(\d+)/.exec(stderr ?? '')?.[1] ?? 0);
  if (version < LEAST_JAVA) {
    const found = version ? ` (this is Java ${version})` : '';
    missing.push(`java ${LEAST_JAVA} or later is missing${found}: ${howToGet('default-jre-headless', 'openjdk')}`);
  }
  if (!hasKafkaJars() && !isOnPath('mvn')) {
    missing.push(`mvn, which fetches Kafka once, is missing: ${howToGet('maven', 'maven')}`);
  }
  return missing;
}

export function missingForRedis(): string[] {
  return isOnPath('redis-server') ? [] : [`redis-server is missing: ${howToGet('redis-server', 'redis')}`];
}

/** A sentence for each program that local Kafka and Redis need and this machine lacks, with how to get it. */
export function missingTools(): string[] {
  return [...missingForKafka(), ...missingForRedis()];
}

export function checkNoneMissing(missing: readonly string[]): void {
  if (missing.length > 0) throw new Error(missing.join('\n'));
}
