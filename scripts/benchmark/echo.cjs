// A bare grpc-js server that answers the Sign RPC with as many bytes as a signature has, and does nothing else.
const { Server, ServerCredentials } = require('@grpc/grpc-js');
const { loadSync } = require('@grpc/proto-loader');

const options = { includeDirs: ['proto'], longs: Number, defaults: true, oneofs: true };
const { Sign } = loadSync('rsad/v1/operation_service.proto', options)['rsad.v1.OperationService'];
const reply = { signature: Buffer.alloc(256, 1), keyVersion: 1 };
const server = new Server({ 'grpc.enable_channelz': 0 });
server.addService({ Sign }, { Sign: (_call, answer) => answer(null, reply) });
server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_error, port) => process.send(port));
process.on('disconnect', () => process.exit());
