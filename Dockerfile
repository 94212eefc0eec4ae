# One image for every service; the command chooses which.
ARG NODE_IMAGE=node:22-alpine

FROM ${NODE_IMAGE} AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.mjs

FROM ${NODE_IMAGE}
WORKDIR /app
ENV NODE_ENV=production PATH=/app/bin:${PATH}
# A new volume takes the owner of the folder that it covers.
RUN mkdir -p bin /state /secrets && ln -s ../dist/services/cli/main.js bin/paim \
  && cd /secrets && mkdir -m 700 vehicle fleet manager operator viewer roadside mosquitto \
  && chown -R 1000:1000 /state /secrets
COPY --from=dependencies /app ./
COPY --from=build /app/dist dist
COPY examples examples
# A clone made under a strict umask would otherwise be unreadable to the user below.
RUN chmod -R a+rX package.json examples dist/protocol/paim
USER 1000:1000
ENTRYPOINT ["paim"]
CMD ["--help"]
