"""Each database's type names, by the kind of value that they hold.

The same name can differ: INT8 is 64 bits in PostgreSQL, and TIMESTAMP is an instant in BigQuery.
"""

from typing import Final


def _kinds(**names: str) -> dict[str, str]:
    return {name: kind for kind, listed in names.items() for name in listed.split(", ")}


_STANDARD = _kinds(
    text="TEXT, STRING",
    sized="VARCHAR, CHARACTER VARYING, CHAR VARYING, NVARCHAR, NATIONAL VARCHAR, NCHAR VARYING",
    padded="CHAR, CHARACTER, NCHAR, NATIONAL CHAR",
    short="SMALLINT",
    int="INT, INTEGER",
    long="BIGINT",
    double="DOUBLE, DOUBLE PRECISION",
    single="REAL",
    decimal="DECIMAL, NUMERIC, DEC",
    boolean="BOOLEAN, BOOL",
    date="DATE",
    instant="TIMESTAMPTZ",
    local="TIMESTAMP, DATETIME",
    time="TIME",
    binary="BINARY, VARBINARY, BLOB",
    json="JSON",
    uuid="UUID",
    other="INTERVAL",
)
# A type's longer names, as the shorter ones that can take a precision at their end.
SYNONYMS: Final = {
    "TIMESTAMP WITH TIME ZONE": "TIMESTAMPTZ",
    "TIMESTAMP WITH LOCAL TIME ZONE": "TIMESTAMPTZ",
    "TIMESTAMP WITHOUT TIME ZONE": "TIMESTAMP",
    "TIME WITH TIME ZONE": "TIMETZ",
    "TIME WITHOUT TIME ZONE": "TIME",
}

POSTGRES: Final = _STANDARD | _kinds(
    text="NAME",
    sized="BPCHAR",
    short="INT2, SMALLSERIAL, SERIAL2",
    int="INT4, SERIAL, SERIAL4",
    long="INT8, BIGSERIAL, SERIAL8",
    uint32="OID",
    double="FLOAT8",
    single="FLOAT4",
    float="FLOAT",
    decimal="MONEY",
    time="TIMETZ",
    binary="BYTEA",
    json="JSONB",
    other="CITEXT, XML, INET, CIDR, MACADDR, MACADDR8, BIT, BIT VARYING, VARBIT, TSVECTOR, "
    "TSQUERY, POINT, LINE, LSEG, BOX, PATH, POLYGON, CIRCLE, INT4RANGE, INT8RANGE, NUMRANGE, "
    "TSRANGE, TSTZRANGE, DATERANGE, PG_LSN, JSONPATH",
)
DUCKDB: Final = _STANDARD | _kinds(
    text="VARCHAR, CHARACTER VARYING, CHAR, CHARACTER, BPCHAR, NVARCHAR",
    byte="TINYINT, INT1",
    short="INT2, INT16, SHORT",
    int="INT4, INT32, SIGNED",
    long="INT8, INT64, LONG",
    uint8="UTINYINT, UINT8",
    uint16="USMALLINT, UINT16",
    uint32="UINTEGER, UINT32",
    uint64="UBIGINT, UINT64, UHUGEINT",
    huge="HUGEINT, INT128, BIGNUM, VARINT",
    double="FLOAT8",
    single="FLOAT, FLOAT4",
    boolean="LOGICAL",
    local="TIMESTAMP_S, TIMESTAMP_MS, TIMESTAMP_NS, TIMESTAMP_US",
    time="TIMETZ, TIME_NS",
    binary="BYTEA",
    json="VARIANT",
    other="BIT, BITSTRING, GEOMETRY",
)
# SQLite takes any name. Others than these are read by its rules of affinity.
SQLITE: Final = _STANDARD | _kinds(
    long="INT, INTEGER, SMALLINT",
    double="REAL, FLOAT",
    json="JSONB",
)
MYSQL: Final = _STANDARD | _kinds(
    text="TINYTEXT, MEDIUMTEXT, LONGTEXT, LONG VARCHAR",
    byte="TINYINT, INT1",
    short="INT2",
    int24="MEDIUMINT, INT3, MIDDLEINT",
    int="INT4",
    long="INT8",
    uint64="SERIAL",
    bits="BIT",
    year="YEAR",
    double="REAL, FLOAT8",
    single="FLOAT, FLOAT4",
    decimal="FIXED",
    instant="TIMESTAMP",
    binary="TINYBLOB, MEDIUMBLOB, LONGBLOB",
    other="INET4, INET6, GEOMETRY, POINT, LINESTRING, POLYGON, MULTIPOINT, MULTILINESTRING, "
    "MULTIPOLYGON, GEOMETRYCOLLECTION",
)
SPARK: Final = _STANDARD | _kinds(
    byte="TINYINT, BYTE",
    short="SHORT",
    long="LONG",
    single="FLOAT",
    instant="TIMESTAMP, TIMESTAMP_LTZ",
    local="TIMESTAMP_NTZ",
    json="VARIANT",
)
SNOWFLAKE: Final = _STANDARD | _kinds(
    sized="TEXT, STRING, NVARCHAR2",
    huge="TINYINT, BYTEINT, SMALLINT, INT, INTEGER, BIGINT",
    double="FLOAT, FLOAT4, FLOAT8, REAL",
    whole="NUMBER, DECIMAL, NUMERIC, DEC",
    decimal="DECFLOAT",
    instant="TIMESTAMP_TZ, TIMESTAMP_LTZ, TIMESTAMPLTZ",
    local="TIMESTAMP_NTZ, TIMESTAMPNTZ",
    json="VARIANT, OBJECT",
    other="GEOGRAPHY, GEOMETRY",
)
BIGQUERY: Final = _STANDARD | _kinds(
    sized="STRING",
    long="INT64, INT, INTEGER, SMALLINT, TINYINT, BYTEINT",
    double="FLOAT64, FLOAT",
    decimal="BIGNUMERIC, BIGDECIMAL",
    instant="TIMESTAMP",
    binary="BYTES",
    other="GEOGRAPHY",
)
