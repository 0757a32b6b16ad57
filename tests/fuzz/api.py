"""Fuzz the API of a demonstration that may be spoilt: `python -m tests.fuzz.api URL TOKEN USERNAME [flags]`.

Schemathesis alone invents ids, and is answered 404. Here the schema offers it the ids that the server lists.
"""

import json
import subprocess
import sys
import tempfile

import requests

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def with_real_ids(schema, get, username):
    def ids(collection):
        answer = get(f"/api/v1/{collection}/")
        rows = answer.get("results", []) if isinstance(answer, dict) else answer
        # Its own account is spared, or it would soon lock itself out.
        return [row["id"] for row in rows if "id" in row and row.get("username") != username][:8]

    records = ids("records")
    files = [file["id"] for one in records[:2] for file in get(f"/api/v1/records/{one}/").get("files", [])]
    for path, operations in schema["paths"].items():
        collection = path.split("/")[3]
        known = {"username": [username], "number": [1, 2, 999]}
        if "{id}" in path:
            known["id"] = files if collection == "files" else ids(collection)
        for parameter in (one for each in operations.values() for one in each.get("parameters", [])):
            if parameter["in"] == "path" and known.get(parameter["name"]):
                as_stated = int if parameter["schema"]["type"] == "integer" else str
                parameter["schema"]["enum"] = [as_stated(one) for one in known[parameter["name"]]]
    known = {"fonds": ["J183"], "record": records, "records": records, "user": ["requester"]}
    for name, body in schema["components"]["schemas"].items():
        for key, field in body.get("properties", {}).items() if name.endswith("Request") else ():
            if known.get(key) and field.get("items", field).get("type") == "string":
                field.get("items", field)["enum"] = known[key]
    return schema


def main(url, token, username, *flags):
    headers = {"Authorization": f"Token {token}", "Accept": "application/json"}

    def get(path):
        answer = requests.get(url + path, headers=headers, timeout=120)
        return answer.json() if answer.ok else {}

    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(with_real_ids(get("/api/schema/"), get, username), file)
        file.flush()
        program = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
        asked = ["--url", url, "--checks", CHECKS, "--header", f"Authorization: Token {token}"]
        return subprocess.call([*program, file.name, *asked, "--phases", "fuzzing", *flags])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 3 else __doc__)
