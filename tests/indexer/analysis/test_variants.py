import pytest

from indexer import Analyser, AnalyserSettings

ANALYSER = Analyser()
ALIKE = {
    "en": """colour/color neighbourhoods/neighborhood favourite/favorites organise/organization
        analysed/analyzing theatres/theater kilometre/kilometers centred/center defence/defenses
        catalogue/catalog travelling/traveled jewellery/jewelry paediatric/pediatric tyres/tire
        anaemia/anemia grey/gray programme/programs aluminium/aluminum
        child/children woman/women fireman/firemen tooth/teeth knife/knives leaf/leaves gas/gases
        bookshelf/bookshelves criterion/criteria crisis/crises cactus/cacti quiz/quizzes""",
    "ar": """مدرسة/والمدرسة جامعة/بالجامعة أطفال/للأطفال مطار/بمطار وزارة/الوزارة طلاب/لطلاب
        المطار/والمطار سيارة/وبالسيارة""",
    "uk": """бібліотека/бібліотеці вулиця/вулицями будинок/будинку дозвіл/дозволи новий/нового
        податок/податків послуга/послуг кімнати/кімнат Київ/Києва музей/музеї сім'я/сім'ї
        програма/програм інформація/інформацією працювати/працює рік/року день/дня""",
    "ja": "ねこ/ネコ らーめん/ラーメン 青森のりんご/青森のリンゴ",
}
APART = {
    "en": "four/for tour/tor prise/prize parameter/parametric life/live leaf/leave basis/base",
    "ar": "والد/د كتاب/باب",
    "uk": "школа/шкода місто/місяць",
    "ja": "がす/カス",
}


def pairs(table):
    return [(code, *pair.split("/")) for code, text in table.items() for pair in text.split()]


def finds(query, text, language, analyser=ANALYSER, **options):
    held = {key for _, key in analyser.terms(text, language).terms}
    words = analyser.query_words(query, (language,), **options)
    return all(held.intersection(word.keys) for word in words if word.role.value == "word")


@pytest.mark.parametrize(("language", "one", "other"), pairs(ALIKE))
def test_variants_find_each_other(language, one, other):
    assert finds(one, other, language)
    assert finds(other, one, language)


@pytest.mark.parametrize(("language", "one", "other"), pairs(APART))
def test_other_words_stay_apart(language, one, other):
    assert not finds(one, other, language)
    assert not finds(other, one, language)


def test_variants_can_be_left_out():
    assert not finds("color", "colour", "en", variants=False)
    assert not finds("mouse", "mice", "en", Analyser(AnalyserSettings(stemming=False)))
