"""A key's whole life, through hvac. It finds the server by VAULT_ADDR and VAULT_TOKEN."""
import base64

import hvac
from hvac import exceptions


def b64(data):
    return base64.b64encode(data).decode()


def refused(kind, words, call, *args, **options):
    try:
        call(*args, **options)
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"{call.__name__} was not refused")


client = hvac.Client()
transit = client.secrets.transit
assert client.is_authenticated()
assert not hvac.Client(token="rsad_unknown").is_authenticated()
assert client.sys.is_initialized() and not client.sys.is_sealed()
assert client.sys.read_health_status().status_code == 200

transit.create_key("py", key_type="rsa-2048")
refused(exceptions.InvalidRequest, "ed25519", transit.create_key, "other", key_type="ed25519")
assert "py" in transit.list_keys()["data"]["keys"]
assert transit.read_key("py")["data"]["type"] == "rsa-2048"

message = b64(b"hello")
signature = transit.sign_data("py", message)["data"]["signature"]
assert transit.verify_signed_data("py", message, signature)["data"]["valid"]
assert not transit.verify_signed_data("py", b64(b"other"), signature)["data"]["valid"]
scheme = dict(hash_algorithm="sha2-512", signature_algorithm="pkcs1v15", marshaling_algorithm="jws")
jws = transit.sign_data("py", message, **scheme)["data"]["signature"]
assert transit.verify_signed_data("py", message, jws, **scheme)["data"]["valid"]
refused(exceptions.VaultError, "limited to 2048 KiB", transit.sign_data, "py", b64(bytes(8 << 20)))
refused(exceptions.InvalidRequest, "HMAC", transit.generate_hmac, "py", message)

ciphertext = transit.encrypt_data("py", message)["data"]["ciphertext"]
transit.rotate_key("py")
rewrapped = transit.rewrap_data("py", ciphertext)["data"]["ciphertext"]
assert (ciphertext[:9], rewrapped[:9]) == ("vault:v1:", "vault:v2:")
batch = [{"ciphertext": ciphertext}, {"ciphertext": rewrapped}]
results = transit.decrypt_data("py", "", batch_input=batch)["data"]["batch_results"]
assert [result["plaintext"] for result in results] == [message, message]

transit.update_key_configuration("py", min_decryption_version=2)
refused(exceptions.InvalidRequest, "retired", transit.decrypt_data, "py", ciphertext)
assert list(transit.read_key("py")["data"]["keys"]) == ["2"]

refused(exceptions.InvalidRequest, "deletion is not allowed", transit.delete_key, "py")
transit.update_key_configuration("py", deletion_allowed=True)
transit.delete_key("py")
refused(exceptions.InvalidPath, "not found", transit.read_key, "py")
assert "py" not in transit.list_keys()["data"]["keys"]
print("done")
