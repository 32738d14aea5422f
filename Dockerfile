# The build image has the compiler that the multibuffer kernel needs.
ARG BUILD_IMAGE=node:24-bookworm
ARG NODE_IMAGE=node:24-bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /opt/rsad
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# pkcs11js is of no use uncompiled. --omit=optional would also drop the addon that lowers key generation's priority.
RUN npm run build \
  && node native/build.js \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && rm -rf node_modules/pkcs11js \
  && chmod -R a+rX package.json bin native

FROM ${NODE_IMAGE}
COPY --from=build /opt/rsad/package.json /opt/rsad/
COPY --from=build /opt/rsad/node_modules /opt/rsad/node_modules
COPY --from=build /opt/rsad/dist /opt/rsad/dist
COPY --from=build /opt/rsad/native /opt/rsad/native
COPY --from=build /opt/rsad/bin /opt/rsad/bin
RUN ln -s /opt/rsad/bin/rsad /usr/local/bin/rsad \
  && install -d -o 1000 -g 1000 -m 700 /var/lib/rsad

# The image has no certificate, so the server refuses to start until one is mounted.
ENV NODE_ENV=production \
  RSAD_DATA_DIR=/var/lib/rsad \
  RSAD_LISTEN=0.0.0.0:7412 \
  RSAD_HTTP=0.0.0.0:7413 \
  RSAD_TLS_CERT=/etc/rsad/tls/tls.crt \
  RSAD_TLS_KEY=/etc/rsad/tls/tls.key

# A number, since Kubernetes cannot tell that a name is not root.
USER 1000:1000
VOLUME /var/lib/rsad
EXPOSE 7412 7413
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s CMD ["rsad", "health"]
ENTRYPOINT ["rsad"]
CMD ["serve"]
