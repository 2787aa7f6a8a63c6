"""Seeded random schemas, with awkward names and text."""

import random

import xdmconv

NAMES = [
    *("a", "b", "id", "ID", "name", "value", "order", "select", "class", "date", "str", "copy"),
    *("model_config", "type", "properties", "$ref", "_id", "@id", "xdm:id", "xdm_id", "3d", "a_b"),
    *("a.b", "a b", "a-b", "poiID", "POIID", "größe", "名前", "it's", 'say "x"', "back`tick"),
    *("back\\slash", "new\nline", "*/", "--", "%s", "{x}", "[]", "_", "x" * 70, "x" * 70 + "y"),
]
TEXTS = [
    *("plain", "Two words", "it's", 'a "b"', '"""', "ends in \\", "a\nb", "tab\there", "*/ --"),
    *("'); DROP TABLE t; --", "é😀", "{0} %s $$ ${x}", " padded ", "<b>|</b>", "long " * 40),
]
PATTERNS = ["^[A-Z]{2}$", r"\d+", "^(?!tmp)", r"^\w+/\w+$", 'it\'s|"x"', r"a\\b", r"^.\s?$"]
BOUNDS = [
    *((None, None), (0, None), (None, 10), (0, 100), (0, 200), (-128, 127), (-128, 128)),
    *((-32768, 32768), (1, 2**31 - 1), (-(2**31), 2**31), (0, 2**53 + 3), (-(2**53), 2**53)),
]


def random_schema(seed):
    return xdmconv.load(random_document(seed), names="standard")


def random_document(seed):
    generator = _Generator(random.Random(seed))
    shared = generator.object(depth=2)
    generator.references = ["#/definitions/shared", "#"]
    return {"title": "Sample", **generator.object(depth=0), "definitions": {"shared": shared}}


class _Generator:
    def __init__(self, rng):
        self.rng, self.references = rng, []

    def some(self, chance=0.3, **keywords):
        return {key: value for key, value in keywords.items() if self.rng.random() < chance}

    def object(self, depth):
        names = self.rng.sample(NAMES, self.rng.randint(1, 7 - 2 * min(depth, 2)))
        return {
            "type": "object",
            "properties": {name: self.field(depth + 1) for name in names},
            "required": [name for name in names if self.rng.random() < 0.25],
            **self.some(0.1, additionalProperties=False),
        }

    def field(self, depth):
        text = self.some(title=self.rng.choice(TEXTS), description=self.rng.choice(TEXTS))
        return {**text, **self.type(depth)}

    def type(self, depth):
        scalars = [self.string, self.enum, self.integer, self.number, self.other_scalar]
        containers = [self.object, self.object, self.array, self.map, self.beyond_xdm]
        return self.rng.choice(scalars * 2 + (containers if depth < 4 else []))(depth)

    def string(self, _):
        choice = self.rng.choice
        return {"type": "string"} | self.some(
            0.2,
            pattern=choice(PATTERNS),
            minLength=choice([0, 1, 2]),
            maxLength=choice([2, 50, 100_000]),
            format=choice(["uri", "email"]),
            default=choice(TEXTS),
            examples=[choice(TEXTS)],
            **{"meta:enum": {choice(TEXTS): choice(TEXTS)}},
        )

    def enum(self, _):
        pool = self.rng.choice([["a", "A", "b_1", "None", "name"], ["4g", "wi-fi", "", *TEXTS]])
        values = self.rng.sample(pool, self.rng.randint(1, 4))
        if self.rng.random() < 0.15:
            return {"type": "string", "const": values[0]}
        labels = {"meta:enum": {value: self.rng.choice(TEXTS) for value in values}}
        return {"type": "string", "enum": values, **self.some(default=pool[0], **labels)}

    def integer(self, _):
        bounds = dict(zip(("minimum", "maximum"), self.rng.choice(BOUNDS), strict=True))
        declared = {key: value for key, value in bounds.items() if value is not None}
        rare = self.some(0.07, exclusiveMinimum=0, multipleOf=3, enum=[3, 6])
        width = self.some(0.15, **{"meta:xdmType": "long"})
        return {"type": "integer", **declared, **rare, **width, **self.some(default=3)}

    def number(self, _):
        low, high = self.rng.choice([("minimum", "maximum"), ("exclusiveMinimum", "maximum")])
        bounds = {low: self.rng.choice([0, -1.5, 1e-7]), high: self.rng.choice([90, 2.5, 1e30])}
        return {"type": "number", **self.some(0.4, **bounds, default=1.25)}

    def other_scalar(self, _):
        node, default = self.rng.choice(
            [
                ({"type": "boolean"}, False),
                ({"type": "string", "format": "date"}, "2024-02-29"),
                ({"type": "string", "format": "date-time"}, "2024-02-29T12:00:00-06:00"),
            ]
        )
        return node | self.some(default=default)

    def array(self, depth):
        extras = self.some(0.15, minItems=1, maxItems=9, uniqueItems=True, default=[])
        return {"type": "array", "items": self.type(depth + 1), **extras}

    def map(self, depth):
        node = {"type": "object", "meta:xdmType": "map", **self.some(0.15, maxProperties=9)}
        return node | {"additionalProperties": self.type(depth + 1)}

    def beyond_xdm(self, _):
        union = {"oneOf": [{"type": "string"}, {"type": "integer"}]}
        references = [{"$ref": target} for target in self.references]
        return self.rng.choice([{"type": "object"}, union, *references, *references[:1]])
