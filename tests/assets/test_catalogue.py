from pvops.solar import catalogue


def test_search_takes_words_in_any_order_case_and_punctuation():
    found = catalogue.search_modules("cs6k300ms CANADIAN")
    assert "Canadian Solar Inc. CS6K-300MS" in [module.name for module in found]


def test_search_is_bounded_and_finds_nothing_for_nothing():
    assert len(catalogue.search_modules("solar")) == 20
    assert catalogue.search_inverters(" - ") == catalogue.search_inverters("no such maker") == []


def test_ratings_are_in_the_units_of_the_records():
    module = catalogue.find_module("Canadian Solar Inc. CS6K-300MS")
    assert (round(module.watts), module.technology) == (300, "mono")
    assert -0.005 < module.gamma_pdc < -0.003
    assert catalogue.find_inverter("Fronius USA: Fronius Primo 5.0-1 208-240 [240V]").ac_kw == 5
