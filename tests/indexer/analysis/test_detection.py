import pytest

from indexer import Analyser

language_of = Analyser().language_of

SENTENCES = {
    "ar": "ذهب الولد إلى المدرسة في الصباح",
    "ca": "Els nens van a la platja amb el seu gos perquè fa sol",
    "cs": "Tento balíček je na serveru, ale není pro všechny",
    "de": "Der Hafen ist im Winter für die Boote geschlossen",
    "el": "Η θάλασσα είναι ήρεμη",
    "en": "The harbour is closed to boats in the winter",
    "es": "El puerto está cerrado para los barcos en el invierno",
    "fa": "این کتاب را از کتابخانه برای تو گرفتم",
    "fi": "Satama on kiinni talvella, mutta se ei ole ongelma",
    "fr": "Le port est fermé pour les bateaux dans la nuit",
    "he": "הים שקט היום",
    "hi": "यह किताब मेज़ पर है",
    "id": "Pelabuhan itu ditutup untuk kapal yang datang dari utara",
    "it": "Il porto è chiuso per le barche che non sono del paese",
    "ja": "温泉は駅の近くです。",
    "ko": "도서관은 아침에 문을 엽니다",
    "nl": "De haven is in de winter niet open voor het publiek",
    "pl": "Port jest zamknięty dla łodzi, ale nie przez całą zimę",
    "pt": "O porto não está aberto para os barcos no inverno",
    "ru": "Порт закрыт на зиму: команда apt install не поможет",
    "sv": "Hamnen är inte öppen för båtar och det är kallt",
    "th": "ฉันไปห้องสมุดทุกวัน",
    "tr": "Bu liman tekneler için çok küçük ve eski bir yer",
    "uk": "Гавань зачинена на зиму, і човнів немає",
    "zh": "图书馆使用 Linux 系统",
}


@pytest.mark.parametrize("language", SENTENCES)
def test_a_page_that_declares_nothing_is_detected(language):
    assert language_of("", SENTENCES[language]) == language


@pytest.mark.parametrize(
    "record",
    [
        "", "12 34", "Extraction of Roots by Repeated Subtractions", "A. de Morgan, E. O. Thorp",
        "Van de Graaff generators in the lab", "DO loops, ET AL, LA 1968", "for i in x: y = a + e",
        "Smith et al. on die casting", "Alpha decay: α and β",
    ],
)  # fmt: skip
def test_short_english_records_stay_english(record):
    assert language_of("", record) == "en"


def test_a_declared_language_is_believed():
    assert language_of("pt-BR", SENTENCES["en"]) == "pt"
    assert language_of("en", SENTENCES["de"]) == "en"


@pytest.mark.parametrize("declared", ["und", "{{ lang }}", "x-default"])
def test_a_declaration_that_names_no_language_is_ignored(declared):
    assert language_of(declared, SENTENCES["de"]) == "de"


def test_a_template_that_says_english_is_not_believed_of_another_script():
    assert language_of("en", SENTENCES["ru"]) == "ru"
