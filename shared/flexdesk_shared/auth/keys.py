"""The Ed25519 keys that sign and check tokens."""

import hashlib
import os
import re
from pathlib import Path

from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from flexdesk_shared.errors import BadInput, NotAllowed

PRIVATE_FILE = "private.pem"
PUBLIC_FILE = "public.pem"


def write_new_pair(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if (folder / PRIVATE_FILE).exists():
        raise NotAllowed("there is a key here already", where=str(folder / PRIVATE_FILE))
    key = Ed25519PrivateKey.generate()
    (folder / PUBLIC_FILE).write_bytes(
        key.public_key().public_bytes(pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo)
    )
    descriptor = os.open(folder / PRIVATE_FILE, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with os.fdopen(descriptor, "wb") as file:
        file.write(key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption()))


def key_id(key: Ed25519PublicKey) -> str:
    return hashlib.sha256(key.public_bytes_raw()).hexdigest()[:16]


def read_private(path: Path) -> Ed25519PrivateKey:
    try:
        key = pem.load_pem_private_key(path.read_bytes(), password=None)
    except (OSError, ValueError, TypeError) as error:
        raise BadInput(f"cannot read a private key: {error}", where=str(path)) from error
    if not isinstance(key, Ed25519PrivateKey):
        raise BadInput("not an Ed25519 key; make one with `flexdesk keys`", where=str(path))
    return key


def read_public(path: Path) -> dict[str, Ed25519PublicKey]:
    try:
        blocks = re.findall(rb"-----BEGIN .+?-----END [A-Z ]+-----", path.read_bytes(), re.DOTALL)
        keys = [pem.load_pem_public_key(block) for block in blocks]
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot read public keys: {error}", where=str(path)) from error
    found = {key_id(key): key for key in keys if isinstance(key, Ed25519PublicKey)}
    if not found:
        raise BadInput("no Ed25519 public key; make one with `flexdesk keys`", where=str(path))
    return found
