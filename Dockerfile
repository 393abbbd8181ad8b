# One image for every service and command: `docker run IMAGE service daily`, `docker run IMAGE serve sample`.
ARG NODE_IMAGE=node:24.21.0-bookworm-slim

FROM ${NODE_IMAGE} AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM ${NODE_IMAGE}
# A new volume takes the owner of the folder that it is mounted on.
RUN install -d -o 1000 -g 1000 /var/lib/epistream /run/epistream \
  && ln -s /app/dist/cli.js /usr/local/bin/epistream
COPY --from=dependencies /app/node_modules /app/node_modules
COPY --from=build /app/package.json /app/
COPY --from=build /app/dist /app/dist
ENV NODE_ENV=production \
  EPISTREAM_HOST=0.0.0.0 \
  EPISTREAM_PORT=3000 \
  EPISTREAM_DATA=/var/lib/epistream
# The base image's `node`, by number so that Kubernetes can tell it is not root.
USER 1000:1000
WORKDIR /var/lib/epistream
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=10s --start-period=2m \
  CMD ["node", "-e", "http.get(`http://127.0.0.1:${process.env.EPISTREAM_PORT}/readyz`, (r) => process.exit(r.statusCode === 200 ? 0 : 1))"]
ENTRYPOINT ["epistream"]
CMD ["--help"]
