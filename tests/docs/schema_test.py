"""Holds the scenario's schema against the shipped scenarios and the manual's tables.

The argument is the `hil` program, which derives the schema from the keys that it reads.
"""

import json
import re
import subprocess
import sys
import unittest
from pathlib import Path

import jsonschema

ROOT = Path(__file__).resolve().parents[2]
SCHEMA = json.loads(subprocess.check_output([sys.argv.pop(1), "--schema"]))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
DEFINITIONS = SCHEMA["definitions"]
PAGES = {page.stem: page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md")}

# What each table of keys describes, by its page and heading.
SUBJECTS = {
    ("conventions", "Frames"): ["estimator.external"],
    ("equations", "The language"): ["plant.equations", "sensor.equations"],
    ("estimators", "Nonlinear filters"): ["estimator.unscented_kalman"],
    ("estimators", "luenberger"): ["estimator.luenberger"],
    ("faults", "When"): ["fault.bias"],
    ("messages", "Messages"): ["link.send", "link.receive"],
    ("navigation", "navigation"): ["estimator.navigation"],
    ("replay", "Lining the truth up"): ["plant.replay.align"],
    ("replay", "Several files and rates"): ["sensor.replay"],
    ("replay", "How a table is written"): ["plant.replay"],
    ("requirements", "The three forms"): ["requirements"],
    ("scenarios", "The keys"): [""],
    ("scenarios", "Linear plants"): ["plant.continuous"],
    ("scenarios", "A rigid body"): ["plant.rigid_body"],
    ("scenarios", "Vehicles"): ["plant.vehicle"],
    ("sensors", "Imperfections"): ["sensor.continuous"],
    ("shipped-image", "Hooks"): ["link.hooks"],
    ("shipped-image", "A bus call"): ["link.hooks.bus"],
    ("shipped-image", "Registers"): ["link.registers"],
}


def keys_in(schema):
    """The keys of an object, or of the objects in a list, with the schema of each."""
    if "$ref" in schema:
        return keys_in(DEFINITIONS[schema["$ref"].rpartition("/")[2]])
    keys = dict(schema.get("properties", {}))
    for part in schema.get("anyOf", []) + ([schema["items"]] if "items" in schema else []):
        keys |= keys_in(part)
    return keys


def find(path, schema=SCHEMA):
    """The schema at a dotted path, or None."""
    owner, _, last = path.rpartition(".")
    if schema is SCHEMA and owner in DEFINITIONS and path not in DEFINITIONS:
        return find(last, DEFINITIONS[owner])
    if schema is SCHEMA and path in DEFINITIONS:
        return DEFINITIONS[path]
    for key in filter(None, path.split(".")):
        schema = schema if schema is None else keys_in(schema).get(key)
    return schema


def all_keys(schema):
    if isinstance(schema, list):
        return set().union(*map(all_keys, schema))
    if not isinstance(schema, dict):
        return set()
    properties = schema.get("properties", {})
    others = [part for name, part in schema.items() if name != "properties"]
    return set(properties) | all_keys(list(properties.values()) + others)


def tables(header):
    """The page, the heading and the rows of each table whose header starts so."""
    for page, text in PAGES.items():
        for table in re.finditer(rf"^\| {header} \|.*\n.*\n((?:\|.*\n)+)", text, re.M):
            heading = re.findall(r"^#+ (.*)", text[: table.start()], re.M)[-1]
            yield page, heading, [row.split("|")[1:] for row in table[1].splitlines()]


def names_in(cell):
    """The names in backticks. `a.b`, `.c` stands for a.b and a.c."""
    names = []
    for name in re.findall(r"`([\w.]+)`", cell):
        names.append(names[-1].rpartition(".")[0] + name if name.startswith(".") else name)
    return names


def mistakes_in(scenario):
    return [".".join(map(str, error.path)) for error in VALIDATOR.iter_errors(scenario)]


class Schema(unittest.TestCase):
    def test_takes_every_shipped_scenario(self):
        jsonschema.Draft7Validator.check_schema(SCHEMA)
        files = [
            file
            for pattern in ("scenarios/**/*.json", "examples/**/*.json", "tests/hil/vehicles/*.json",
                            "tests/benchmarks/models/*.json", "tests/hil/cli/*.json",
                            "tests/hil/recording/*/scenario.json")
            for file in ROOT.glob(pattern)
        ]
        self.assertGreater(len(files), 50)
        for file in files:
            self.assertEqual(mistakes_in(json.loads(file.read_bytes())), [], file)

    def test_refuses_a_wrong_key_a_wrong_word_and_a_number_past_its_limit(self):
        self.assertEqual(mistakes_in({"sensors": [{"name": "y", "rate": 1}]}), ["sensors.0"])
        self.assertEqual(mistakes_in({"faults": [{"type": "bais"}]}), ["faults.0.type"])
        self.assertEqual(mistakes_in({"score": {"min_coverage": 1.5}}), ["score.min_coverage"])

    def test_offers_a_plant_and_its_sensors_only_their_own_keys(self):
        self.assertEqual(mistakes_in({"plant": {"type": "vehicle", "wind": [1, 0, 0]}}), [])
        self.assertEqual(mistakes_in({"plant": {"type": "discrete", "wind": [1, 0, 0]}}), ["plant"])
        sensors = [{"name": "y", "C": 1}]
        self.assertEqual(mistakes_in({"plant": {"type": "discrete"}, "sensors": sensors}), [])
        self.assertEqual(mistakes_in({"plant": {"type": "vehicle"}, "sensors": sensors}), ["sensors.0"])


class Manual(unittest.TestCase):
    def test_lists_only_keys_that_are_read(self):
        found = list(tables("keys?"))
        self.assertCountEqual([(page, heading) for page, heading, _ in found], SUBJECTS)
        for page, heading, rows in found:
            subjects = SUBJECTS[page, heading]
            for key in (key for row in rows if subjects for key in names_in(row[0])):
                self.assertTrue(any(find(key, find(subject)) for subject in subjects), f"{page}: {heading}: {key}")

    def test_lists_each_type_of_fault_and_signal_with_its_keys(self):
        for page, family, simplest in ("faults", "fault.", "dropout"), ("scenarios", "signal.", "constant"):
            common = set(keys_in(find(family + simplest))) - {"value"} | {"direction", "axes", "name"}
            read = {
                name.removeprefix(family): set(keys_in(schema)) - common
                for name, schema in DEFINITIONS.items() if name.startswith(family)
            }
            listed = {
                names_in(row[0])[0]: set(names_in(row[1])) - common - {"linear", "hold"}
                for on_page, _, rows in tables(r"type \| keys") if on_page == page
                for row in rows if names_in(row[0]) != ["target"]
            }
            self.assertEqual(listed, read)

    def test_names_every_key(self):
        quoted = re.findall(r'[`".]([\w$]+)(?=[`".])', " ".join(PAGES.values()))
        self.assertEqual(all_keys(SCHEMA) - set(quoted), set())


if __name__ == "__main__":
    unittest.main()
