import { setFlagsFromString } from 'node:v8';

/**
 * Has V8 optimise only the hottest code, with little inlining. A one-shot command is over before more would pay, and this
 * saves a fifth of its CPU time. Other versions of Node have other compilers, and other flags.
 */
export function tuneForShortRun(): void {
  if (!process.versions.node.startsWith('20.')) return;
  // Node's own modules lose their cached bytecode once a flag changes, so those behind the streams are loaded first.
  void [process.stdout, process.stderr];
  setFlagsFromString('--interrupt-budget=200000 --max-inlined-bytecode-size=60');
}
