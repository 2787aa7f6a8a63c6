"""Show, lint and diff: functions of the IR, so each works on any source format."""
