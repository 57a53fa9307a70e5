import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import decode_html, decode_text
from crawler.formats.encoding import html_encoding
from tests.support.shared import shared_path

SENTENCES = {
    "cp1252": ("fr", "Le téléphérique ouvre en été, près de l’hôtel."),
    "cp1250": ("cs", "Městská knihovna je otevřená každý všední den."),
    "iso8859-2": ("pl", "Ten żółw śpi cały dzień w ogrodzie."),
    "cp1251": ("ru", "Библиотека открыта каждый день."),
    "koi8-r": ("ru", "Библиотека открыта каждый день."),
    "iso8859-7": ("el", "Η θάλασσα είναι ήρεμη σήμερα."),
    "cp1254": ("tr", "İzmir limanı sabah açılır, değil mi?"),
    "cp1255": ("he", "הספרייה פתוחה כל יום."),
    "cp1256": ("ar", "هذه مدرسة جديدة في المدينة."),
    "cp874": ("th", "ฉันไปห้องสมุดทุกวัน"),
    "shift_jis": ("ja", "温泉は駅の近くです。"),
    "euc-jp": ("ja", "温泉は駅の近くです。"),
    "iso2022_jp": ("ja", "温泉は駅の近くです。"),
    "euc-kr": ("ko", "도서관은 매일 아침 문을 엽니다."),
    "gbk": ("zh", "我们的图书馆每天早上八点开门。"),
    "big5": ("zh-TW", "我們的圖書館每天早上八點開門。"),
    "utf-8": ("de", "Straße"),
    "utf-16-le": ("de", "Straße"),
    "utf-16-be": ("de", "Straße"),
}


@pytest.mark.parametrize("file", ["tests1.dat", "tests2.dat", "test-yahoo-jp.dat"])
def test_html5lib_conformance(file):
    cases = shared_path(f"data/conformance/html5lib-encoding/{file}").read_bytes().split(b"#data\n")
    assert cases[1:]
    for case in cases[1:]:
        body, _, label = case.partition(b"\n#encoding\n")
        expected = html_encoding(b"", f"charset={label.split()[0].decode()}")
        chosen = html_encoding(body).removesuffix("-sig")
        assert codecs.lookup(chosen).name == codecs.lookup(expected).name, body[:200]


@pytest.mark.parametrize(
    ("encoding", "header", "head"),
    [
        ("utf-8-sig", "windows-1252", "<meta charset=koi8-r>"),
        ("utf-16", "utf-8", "<meta charset=koi8-r>"),
        ("iso8859-2", "ISO-8859-2", "<meta charset=utf-8>"),
        ("iso8859-2", '"latin2"', ""),
        ("iso8859-2", "nonsense", "<meta charset=iso-8859-2>"),
        ("cp1250", "", "<!-- <meta charset=utf-8> --><meta charset='windows-1250'>"),
        ("cp1250", "", "<META HTTP-EQUIV=content-type CONTENT='text/html;charset=cp1250'>"),
        ("cp1250", "", f"<style>{'p{}' * 5000}</style><meta charset=windows-1250>"),
        ("cp1250", "", '<?xml version="1.0" encoding="windows-1250"?>'),
        ("utf-8", "", "<meta charset=utf-16>"),
    ],
    ids=lambda value: value[:30],
)
def test_the_mark_then_the_header_then_the_tag_decides(encoding, header, head):
    html = f"{head}<p>żółw śpi"
    assert decode_html(html.encode(encoding), f"text/html; charset={header}") == html


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("iso-8859-1", "cp1252", "“œuvre” – 5 €"),
        ("us-ascii", "cp1252", "café"),
        ("gb2312", "gb18030", "朱镕基"),
        ("euc-kr", "cp949", "똠방각하"),
        ("shift_jis", "cp932", "①髙橋"),
        ("euc-jp", "euc_jis_2004", "①温泉"),
        ("iso-2022-jp", "iso2022_jp_ext", "ｶﾒﾗ温泉"),
        ("iso-8859-9", "cp1254", "“ığ”"),
    ],
)
def test_a_label_means_what_it_does_in_a_browser(label, encoding, text):
    assert decode_html(text.encode(encoding), f"text/html; charset={label}") == text


@pytest.mark.parametrize("encoding", SENTENCES)
def test_an_undeclared_encoding_is_detected(encoding):
    language, sentence = SENTENCES[encoding]
    html = f'<!doctype html><html lang="{language}"><title>Note</title><p>{sentence}</p>'
    assert decode_html(html.encode(encoding)) == html
    assert decode_text(f"{sentence}\r\n".encode(encoding) * 3) == f"{sentence}\n" * 3


@pytest.mark.parametrize(
    ("language", "encoding", "text"),
    [
        ("en", "cp1252", "Meet at the café."),
        ("en", "cp1252", "It costs £5."),
        ("en", "cp1252", "It’s “fine”."),
        ("de", "cp1252", "Größe"),
        ("es", "cp1252", "Un año más"),
        ("sv", "cp1252", "Smörgåsbord på ön"),
        ("pt", "cp1252", "Informação"),
        ("pl", "cp1250", "Żółw śpi"),
        ("ru", "cp1251", "Маяк"),
        ("ja", "shift_jis", "温泉"),
        ("zh", "gbk", "图书馆"),
        ("ko", "euc-kr", "도서관"),
    ],
)
def test_the_language_helps_where_a_few_letters_must_decide(language, encoding, text):
    html = f"<html lang={language}><title>Note</title><p>{text}</p>"
    assert decode_html(html.encode(encoding)) == html


@pytest.mark.parametrize(
    "text", ["café", "Müller;Zürich", "naïve résumé", "£5", "São Paulo", "it’s"]
)
def test_a_few_accents_are_taken_as_western(text):
    table = f"id,title,text\n1,First,Plain words here\n2,Second,{text}\n"
    assert decode_text(table.encode("cp1252")) == table


@pytest.mark.parametrize("decode", [decode_html, decode_text])
def test_a_stray_byte_in_utf8_is_a_western_letter(decode):
    body = "<p>été près de l’hôtel à ".encode() + b"No\xebl" + " côté…".encode()[:-1]
    assert decode(body) == "<p>été près de l’hôtel à Noël côté"


@given(st.binary(max_size=60), st.text(max_size=12))
def test_any_bytes_give_text(body, label):
    assert isinstance(decode_html(body, f"text/html; charset={label}"), str)
    assert "\r" not in decode_text(body)
