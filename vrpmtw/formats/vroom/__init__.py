"""VROOM's JSON, as docs/API.md of VROOM-Project/vroom defines it: problems in, plans in and out."""
