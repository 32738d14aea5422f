# The build image has the compiler that the multibuffer kernel, the PKCS #11 module and pkcs11js need.
ARG BUILD_IMAGE=node:24-bookworm
ARG NODE_IMAGE=node:24-bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /opt/rsad
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# pkcs11js is compiled against the image's own Node headers, and loaded once, so that a broken one fails the build.
RUN npm run build \
  && node native/build.js \
  && test -f native/build/rsad-pkcs11.so \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && npm_config_nodedir=/usr/local npm rebuild pkcs11js \
  && node -e "require('pkcs11js')" \
  && chmod -R a+rX package.json bin native

FROM ${NODE_IMAGE}
# As process 1 the server could not kill itself, which is its way out when a plugin or an HSM hangs in native code.
RUN apt-get update \
  && apt-get install -y --no-install-recommends tini \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/rsad/package.json /opt/rsad/
COPY --from=build /opt/rsad/node_modules /opt/rsad/node_modules
COPY --from=build /opt/rsad/dist /opt/rsad/dist
COPY --from=build /opt/rsad/native /opt/rsad/native
COPY --from=build /opt/rsad/bin /opt/rsad/bin
RUN ln -s /opt/rsad/bin/rsad /usr/local/bin/rsad \
  && install -d -o 1000 -g 1000 -m 700 /var/lib/rsad

# The image has no certificate, so the server refuses to start until one is mounted.
# [::] is every address, IPv4 or IPv6.
ENV NODE_ENV=production \
  RSAD_DATA_DIR=/var/lib/rsad \
  RSAD_LISTEN=[::]:7412 \
  RSAD_HTTP=[::]:7413 \
  RSAD_TLS_CERT=/etc/rsad/tls/tls.crt \
  RSAD_TLS_KEY=/etc/rsad/tls/tls.key

# A number, since Kubernetes cannot tell that a name is not root.
USER 1000:1000
VOLUME /var/lib/rsad
EXPOSE 7412 7413
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s CMD ["rsad", "health"]
ENTRYPOINT ["tini", "--", "rsad"]
CMD ["serve"]
