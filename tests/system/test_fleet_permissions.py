import re
import subprocess

from tests.support.programs import ROOT, mosquitto, need


def test_the_manuals_access_rules_keep_a_site_to_its_own_topics(tmp_path):
    (tmp_path / "acl").write_text(re.search(r"```text\n(.*?)```", (ROOT / "docs/fleet.md").read_text(), re.DOTALL)[1])
    (tmp_path / "users").write_text("riga:x\nberlin:x\nbilling:x\n")
    subprocess.run([need("mosquitto_passwd", "mosquitto"), "-U", tmp_path / "users"], check=True, capture_output=True)
    with mosquitto(tmp_path, settings=f"password_file {tmp_path}/users\nacl_file {tmp_path}/acl") as port:

        def client(program, user, *words):
            login = ["-h", "127.0.0.1", "-p", str(port), "-u", user, "-P", "x", "-q", "1"]
            command = [need(program, "mosquitto-clients"), *login, *words]
            return subprocess.run(command, check=True, capture_output=True, text=True, timeout=60).stdout

        for user in ("riga", "berlin", "billing"):
            client("mosquitto_pub", user, "-r", "-t", "sunledger/riga/slot", "-m", f"from {user}")
        client("mosquitto_pub", "riga", "-r", "-t", "sunledger/riga/feedback", "-m", "riga's")
        client("mosquitto_pub", "berlin", "-r", "-t", "sunledger/berlin/feedback", "-m", "berlin's")
        assert client("mosquitto_sub", "billing", "-t", "#", "-C", "1") == "from riga\n"
        assert client("mosquitto_sub", "berlin", "-t", "sunledger/riga/#", "-t", "#", "-C", "1") == "berlin's\n"
