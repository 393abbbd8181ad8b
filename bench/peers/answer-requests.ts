/** The peer's side of `startPeer`. The peer ends with the harness, or on any error. */
export function answerRequests<Request>(handle: (request: Request) => Promise<number> | number): void {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ request }: { request: Request }) => {
    void Promise.resolve(handle(request)).then((answer) => process.send!(answer));
  });
  process.send!('ready');
}
