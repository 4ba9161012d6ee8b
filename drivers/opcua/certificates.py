"""Loads and checks the files of a secure channel. Each may be PEM or DER, whatever its name."""

from dataclasses import dataclass, field
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from drivers.errors import SettingError
from drivers.opcua.settings import ServerSettings

_DER = serialization.Encoding.DER
_MAX_BYTES = 100_000


@dataclass(frozen=True, slots=True)
class Identity:
    """A certificate and its key, both as DER, and the application URI that the certificate names."""

    certificate: bytes
    key: bytes = field(repr=False)
    uri: str


def load_certificates(settings: ServerSettings, folder: Path) -> tuple[Identity, bytes]:
    """Our identity, and the trusted server certificate as DER. Raises SettingError."""
    ours = load_identity(folder / str(settings.cert_file), folder / str(settings.key_file))
    return ours, _certificate(folder / str(settings.server_cert_file), "server_cert_file").public_bytes(_DER)


def load_identity(cert_file: Path, key_file: Path) -> Identity:
    certificate, data = _certificate(cert_file, "cert_file"), _read(key_file, "key_file")
    load = serialization.load_pem_private_key if b"-----BEGIN" in data else serialization.load_der_private_key
    try:
        key = load(data, None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise SettingError(f"{key_file} is not a private key without a passphrase", "key_file") from None
    if not isinstance(key, RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise SettingError(f"{key_file} is not the RSA key of {cert_file.name}", "key_file")
    names = [each.value for each in certificate.extensions if isinstance(each.value, x509.SubjectAlternativeName)]
    if not (uris := names and names[0].get_values_for_type(x509.UniformResourceIdentifier)):
        raise SettingError(f"{cert_file} needs an application URI in its subjectAltName", "cert_file")
    plain = key.private_bytes(_DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return Identity(certificate.public_bytes(_DER), plain, uris[0])


def _certificate(path: Path, key: str) -> x509.Certificate:
    data = _read(path, key)
    try:
        return (x509.load_pem_x509_certificate if b"-----BEGIN" in data else x509.load_der_x509_certificate)(data)
    except ValueError:
        raise SettingError(f"{path} is not a certificate in PEM or DER format", key) from None


def _read(path: Path, key: str) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_MAX_BYTES)
    except OSError as error:
        raise SettingError(f"{path} cannot be read: {error.strerror}", key) from None
