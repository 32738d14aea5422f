"""Makes COUNT unary calls, 32 at a time: unary.py sign|empty COUNT. "empty" is a health check, which is gRPC alone."""
import collections
import os
import sys

import grpc
from rsad.v1 import common_pb2, operation_service_pb2, operation_service_pb2_grpc

kind, count = sys.argv[1], int(sys.argv[2])
channel = grpc.insecure_channel(os.environ["RSAD_ADDRESS"])
auth = [("authorization", "Bearer " + os.environ["RSAD_TOKEN"])]
if kind == "sign":
    call = operation_service_pb2_grpc.OperationServiceStub(channel).Sign
    request = operation_service_pb2.SignRequest(
        key=common_pb2.KeyRef(name="unary"), hash=common_pb2.HASH_SHA256, digest=bytes(32)
    )
else:
    call, request = channel.unary_unary("/grpc.health.v1.Health/Check"), b""

pending = collections.deque()
for _ in range(count):
    if len(pending) == 32:
        pending.popleft().result()
    pending.append(call.future(request, metadata=auth, timeout=30))
for future in pending:
    future.result()
