from tests.town import bikes, cars, mock, routed  # noqa: F401
