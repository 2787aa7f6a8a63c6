"""The plugin interface. The names exported here are public; the modules are not."""

from xdmconv.formats.plugin import Format, Option, Output, lazy
from xdmconv.formats.source import Source

__all__ = ["Format", "Option", "Output", "Source", "lazy"]
