import { replaceModule } from './internals';

interface CreateTopicsResponse {
  readonly topicErrors: readonly { readonly topic: string; readonly errorMessage?: string | null }[];
}

/** When a topic cannot be created the broker says why, and kafkajs would replace that with a stock phrase. */
export function keepBrokerWords(): void {
  replaceModule<{ parse(response: CreateTopicsResponse): Promise<unknown> }>(
    'kafkajs/src/protocol/requests/createTopics/v0/response',
    (original) => ({
      ...original,
      parse: (response) =>
        original.parse(response).catch((failure: { errors?: (Error & { topic: string })[] }) => {
          for (const error of failure.errors ?? []) {
            const words = response.topicErrors.find(({ topic }) => topic === error.topic)?.errorMessage;
            error.message = `${error.topic} cannot be created: ${words ?? error.message}`;
          }
          throw failure as Error;
        }),
    }),
  );
}
