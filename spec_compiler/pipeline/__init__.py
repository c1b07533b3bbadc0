"""One case of a spec, taken through the stages: checked, compiled, solved and saved."""
