"""Self-signed certificates, made with openssl as in the manual."""

import subprocess

from tests.support.programs import need


def self_signed(folder, name, alternative_names):
    """Writes NAME.pem and NAME.key."""
    command = (
        f"req -x509 -newkey rsa:2048 -nodes -days 7300 -keyout {name}.key -out {name}.pem -subj /CN={name}"
        f" -addext subjectAltName={alternative_names}"
        " -addext keyUsage=digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign"
        " -addext extendedKeyUsage=clientAuth,serverAuth"
    )
    subprocess.run([need("openssl", "openssl"), *command.split()], cwd=folder, check=True, capture_output=True)
