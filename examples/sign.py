"""Creates the key NAME and writes FILE's signature to standard output: sign.py NAME FILE"""
import hashlib
import os
import sys

import grpc
from rsad.v1 import common_pb2, key_service_pb2, key_service_pb2_grpc
from rsad.v1 import operation_service_pb2, operation_service_pb2_grpc

name, path = sys.argv[1:]
channel = grpc.insecure_channel(os.environ.get("RSAD_ADDRESS", "127.0.0.1:7412"))
auth = [("authorization", "Bearer " + os.environ["RSAD_TOKEN"])]

keys = key_service_pb2_grpc.KeyServiceStub(channel)
keys.CreateKey(key_service_pb2.CreateKeyRequest(name=name), metadata=auth, timeout=60)

with open(path, "rb") as file:
    digest = hashlib.sha256(file.read()).digest()
# "PS256" would sign the same digest with PSS.
request = operation_service_pb2.SignRequest(
    key=common_pb2.KeyRef(name=name), algorithm="RS256", digest=digest
)
operations = operation_service_pb2_grpc.OperationServiceStub(channel)
sys.stdout.buffer.write(operations.Sign(request, metadata=auth, timeout=10).signature)
