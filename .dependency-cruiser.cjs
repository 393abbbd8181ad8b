// Imports point one way: apps → libs → model.

/** What each library may import besides the model. */
const LIBRARIES = {
  model: [],
  statistics: [],
  signals: ['statistics'],
  places: [],
  sample: [],
  client: [],
  files: ['places'],
  store: ['places', 'statistics'],
  processors: ['statistics', 'places', 'store'],
  queries: ['statistics', 'places', 'store', 'signals'],
  ingestion: ['client', 'files', 'places', 'sample', 'store'],
  adapters: ['client', 'processors', 'store'],
  analysis: ['adapters', 'files', 'ingestion', 'places', 'queries', 'statistics', 'store'],
  service: ['adapters', 'client', 'files', 'ingestion', 'processors', 'queries', 'signals', 'store'],
};

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...Object.entries(LIBRARIES).map(([name, allowed]) =>
      forbid(
        `layers-of-${name}`,
        { path: `^libs/${name}/` },
        { path: '^(libs|apps|deploy|bench)/', pathNot: `^libs/(${[name, 'model', ...allowed].join('|')})/` },
      ),
    ),
    forbid(
      'libraries-by-their-index',
      { path: '^((?:apps|libs)/[^/]+)/' },
      { path: '^libs/', pathNot: ['^$1/', '/index\\.ts$', '\\.generated\\.json$'] },
    ),
    forbid('only-the-cli-joins-apps', { path: '^apps/(?!cli/)([^/]+)/' }, { path: '^apps/', pathNot: '^apps/$1/' }),
    forbid('dashboard-knows-only-the-model', { path: '^apps/dashboard/src/' }, { path: '^libs/(?!model/)' }),
    forbid('nest-stays-in-services', { path: '^libs/(?!service/)' }, { path: '(^|/)(@nestjs|fastify)(/|$)' }),
    forbid(
      'clients-stay-in-adapters',
      { pathNot: '^libs/adapters/' },
      { path: '(^|/)(kafkajs|ioredis|lmdb)(/|$)', pathNot: '^libs/' },
    ),
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    forbid('no-cycles-even-of-types', { path: '^libs/(store|processors)/' }, { circular: true }),
    forbid('no-unresolved', {}, { couldNotResolve: true }),
  ],
  options: {
    exclude: '/test/',
    doNotFollow: 'node_modules',
    tsConfig: { fileName: 'tsconfig.base.json' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default', 'types'],
    },
  },
};
