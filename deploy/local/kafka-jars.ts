import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { Child } from './child';

export const KAFKA_VERSION = '4.1.1';

const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>epistream</groupId>
  <artifactId>local-kafka</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka_2.13</artifactId>
      <version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <version>1.7.36</version>
    </dependency>
  </dependencies>
</project>
`;

/** What is fetched once and kept, for every checkout. */
export function cacheFolder(name: string): string {
  const { EPISTREAM_CACHE, XDG_CACHE_HOME } = process.env;
  const userCache = XDG_CACHE_HOME || join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return resolve(EPISTREAM_CACHE || join(userCache, 'epistream'), name);
}

function jarFolder(): string {
  return cacheFolder(`kafka-${KAFKA_VERSION}`);
}

export function hasKafkaJars(): boolean {
  return existsSync(jarFolder());
}

/**
 * The folder of the broker's jars, fetched with Maven on first use. It appears whole or not at all,
 * so a fetch that is cut short or that races another does no harm.
 */
export async function resolveKafkaJars(): Promise<string> {
  const folder = jarFolder();
  if (hasKafkaJars()) return folder;
  await mkdir(dirname(folder), { recursive: true });
  const scratch = await mkdtemp(`${folder}-partial-`);
  try {
    await writeFile(join(scratch, 'pom.xml'), POM);
    const args = ['--batch-mode', '--quiet', 'dependency:copy-dependencies', '-DoutputDirectory=jars'];
    // Maven's shared repository is not safe for two writers, so each fetch has its own.
    args.push(`-Dmaven.repo.local=${join(scratch, 'repository')}`);
    await new Child({ name: `Maven, fetching Kafka ${KAFKA_VERSION},`, command: 'mvn', args, cwd: scratch }).run();
    await rename(join(scratch, 'jars'), folder);
  } catch (error) {
    if (!hasKafkaJars()) throw error;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return folder;
}
