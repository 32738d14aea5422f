#!/bin/sh
# Makes certificates and random secrets for a trial, in the folder trial/ beside this script.
# Usage: make-trial.sh [NAME...]    Each NAME is a further DNS name or IPv4 address for rsad's certificate.
set -eu

fail() {
  echo "make-trial.sh: $1" >&2
  exit 2
}

loopback=DNS:localhost,IP:127.0.0.1
names=DNS:rsad,DNS:rsad.rsad.svc,DNS:rsad.rsad.svc.cluster.local,$loopback
for name in "$@"; do
  case $name in
    '' | -* | *[!A-Za-z0-9.-]*) fail 'each argument must be a DNS name or an IPv4 address' ;;
    *[!0-9.]*) names=$names,DNS:$name ;;
    *) names=$names,IP:$name ;;
  esac
done

command -v openssl >/dev/null || fail 'openssl is not installed'
trial=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)/trial
[ ! -e "$trial" ] || fail "$trial exists, and its master key may be in use; remove it to start again"

umask 077
mkdir "$trial"
trap 'rm -rf "$trial"' EXIT
trap 'exit 1' HUP INT TERM
cd "$trial"

# openssl reports progress on standard error, so that is shown only on a failure.
quietly() {
  output=$("$@" 2>&1) || fail "$output"
}

# Its own configuration, since the system's may add extensions.
printf '[req]\ndistinguished_name = name\n[name]\n' >openssl.cnf

request() {
  quietly openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -pkeyopt ec_param_enc:named_curve -out "$1.key"
  quietly openssl req -new -config openssl.cnf -key "$1.key" -subj "/CN=$2" -out request.csr
}

certify() {
  quietly openssl x509 -req -in request.csr -sha256 -days 90 -set_serial "0x$(openssl rand -hex 16)" \
    -extfile extensions.cnf "$@"
}

issue() {
  request "$1" "$1"
  printf '%s\n' "subjectAltName = $2" 'basicConstraints = critical, CA:FALSE' 'keyUsage = critical, digitalSignature' \
    'extendedKeyUsage = serverAuth' 'authorityKeyIdentifier = keyid' >extensions.cnf
  certify -CA ca.crt -CAkey ca.key -out "$1.crt"
}

request ca 'rsad trial authority'
printf '%s\n' 'basicConstraints = critical, CA:TRUE, pathlen:0' 'keyUsage = critical, keyCertSign' \
  'subjectKeyIdentifier = hash' >extensions.cnf
certify -signkey ca.key -out ca.crt
issue rsad "$names"
for service in postgres prometheus grafana; do
  issue "$service" "DNS:$service,$loopback"
done
# Without its key, the authority can vouch for nothing else to those who trust it.
rm ca.key request.csr extensions.cnf openssl.cnf

openssl rand -base64 32 >master.key
token=$(openssl rand -hex 32)
echo "rsad_$token" >admin.token
for secret in postgres.password grafana.password grafana.secret; do
  openssl rand -hex 24 >"$secret"
done

# A mounted file keeps its owner and mode, and each container has a different user. So the files are readable by all,
# and the folder, which no container mounts, is what keeps this machine's other users out.
chmod 644 ./*

# rsad's are mounted as a folder, so that a renewal which replaces the files reaches the server.
mkdir -m 755 tls
mv rsad.crt tls/tls.crt
mv rsad.key tls/tls.key

# Not PGPASSFILE: node-postgres ignores a password file that anyone but its owner can read.
options='sslmode=verify-full&sslrootcert=/etc/rsad/secrets/postgres-ca.crt'
echo "RSAD_STORE=postgres://rsad:$(cat postgres.password)@postgres:5432/rsad?$options" >store.env

trap - EXIT
echo "Made $trial. Its certificates last 90 days."
