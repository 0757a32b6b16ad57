import pytest
from asn1crypto import parser, pem, x509

from infopack.formats import ofd
from infopack.formats.signatures import changed_after_signing
from infopack.formats.signatures.certificates import common_name
from infopack.sources import BytesSource
from tests.builders.ofd import ofd_parts, zipped
from tests.builders.seals import integer, office, oid, party, root, seal_parts, sequence

PAGE = "Doc_0/Pages/Page_0/Content.xml"
DESCRIPTION = "Doc_0/Signs/Sign_0/Signature.xml"
VALUE = "Doc_0/Signs/Sign_0/SignedValue.dat"


def verified(parts, *roots):
    return ofd.inspect(BytesSource(zipped(parts)), roots).signatures


def states(parts, *roots):
    return [signature.state for signature in verified(parts, *roots)]


@pytest.mark.parametrize("kind", ["SM2", "RSA"])
@pytest.mark.parametrize("form", ["GB/T 38540", "GM/T 0031", "GB/T 35275"])
def test_the_three_states(form, kind):
    parts = seal_parts(ofd_parts(), office(kind), form)
    (trusted,) = verified(parts, b"not a certificate", pem.armor("CERTIFICATE", root(kind).certificate))
    assert (trusted.state, trusted.signer, trusted.issuer) == ("trusted", "测试单位", "测试根证书")
    assert states(parts) == ["unknown_issuer"]
    wrong_value = parts[VALUE][:-1] + bytes([parts[VALUE][-1] ^ 1])
    for change in (
        {PAGE: parts[PAGE] + b" "},
        {DESCRIPTION: parts[DESCRIPTION] + b" "},
        {VALUE: wrong_value},
    ):
        assert changed_after_signing(verified(parts | change, root(kind).certificate))


def test_a_root_with_the_same_name_and_another_key_gives_no_trust():
    impostor = party("测试根证书", authority=True, until=2098)
    assert states(seal_parts(ofd_parts()), impostor.certificate) == ["unknown_issuer"]


@pytest.mark.parametrize(("authority", "state"), [(True, "trusted"), (False, "unknown_issuer")])
def test_only_an_authority_passes_trust_on(authority, state):
    middle = party("中间", "RSA", root("RSA"), authority)
    parts = seal_parts(ofd_parts(), party("单位", "RSA", middle), "GB/T 35275", chain=[middle])
    assert states(parts, root("RSA").certificate) == [state]


@pytest.mark.parametrize(("until", "state"), [(2025, "trusted"), (2023, "unknown_issuer")])
def test_a_certificate_must_be_in_date_when_it_seals(until, state):
    parts = seal_parts(ofd_parts(), party("单位", issuer=root(), until=until))
    assert states(parts, root().certificate) == [state]


def test_a_later_seal_over_everything_supersedes_an_earlier_one():
    twice = seal_parts(seal_parts(ofd_parts()))
    first, second = verified(twice)
    assert (first.state, first.superseded, second.state) == ("broken", True, "unknown_issuer")
    assert "Signatures.xml" in first.detail.en
    assert not changed_after_signing([first, second])
    assert changed_after_signing(verified(twice | {PAGE: twice[PAGE] + b" "}))


def test_a_later_seal_over_a_part_does_not():
    first, second = verified(seal_parts(seal_parts(ofd_parts()), leave_out=[PAGE]))
    assert changed_after_signing([first, second])
    assert f"does not cover {PAGE}" in second.detail.en


def test_a_value_without_a_certificate_is_said_to_be_unchecked():
    (seal,) = verified(seal_parts(ofd_parts()) | {VALUE: sequence(integer(1), integer(2))})
    assert seal.state == "unknown_issuer"
    assert "not checked" in seal.detail.en


@pytest.mark.parametrize("lost", [VALUE, DESCRIPTION, "Doc_0/PublicRes.xml"])
def test_a_lost_part_breaks_the_seal(lost):
    assert states({k: v for k, v in seal_parts(ofd_parts()).items() if k != lost}) == ["broken"]


@pytest.mark.parametrize(
    ("tag", "encoding"), [(12, "utf-8"), (19, "utf-8"), (22, "gbk"), (20, "gbk"), (30, "utf-16-be")]
)
def test_chinese_names_in_any_type_of_string(tag, encoding):
    attribute = sequence(oid("2.5.4.3"), parser.emit(0, 0, tag, "档案局".encode(encoding)))
    assert common_name(x509.Name.load(sequence(sequence(attribute, tag=17)))) == "档案局"


@pytest.mark.parametrize("kind", ["SM2", "RSA"])
def test_a_path_through_names_in_gbk(kind):
    top = party("根".encode("gbk"), kind, authority=True)
    middle = party("中间".encode("gbk"), kind, top, True)
    parts = seal_parts(ofd_parts(), party("单位".encode("gbk"), kind, middle), "GB/T 35275", chain=[middle])
    assert states(parts, top.certificate) == states(parts, middle.certificate) == ["trusted"]
    assert states(parts, root(kind).certificate) == ["unknown_issuer"]


def test_a_trusted_signer_is_trusted_and_passes_nothing_on():
    assert states(seal_parts(ofd_parts()), office().certificate) == ["trusted"]
    parts = seal_parts(ofd_parts(), party("下级", issuer=office()))
    assert states(parts, office().certificate) == ["unknown_issuer"]


def test_a_root_must_be_in_date_too():
    lapsed = party("过期根", authority=True, until=2023)
    assert states(seal_parts(ofd_parts(), party("单位", issuer=lapsed)), lapsed.certificate) == [
        "unknown_issuer"
    ]


def test_keys_that_name_only_the_sm2_curve():
    top = party("根", authority=True, bare_curve=True)
    middle = party("中间", "SM2", top, True, bare_curve=True)
    parts = seal_parts(
        ofd_parts(), party("单位", "SM2", middle, bare_curve=True), "GB/T 35275", chain=[middle]
    )
    assert states(parts, top.certificate) == ["trusted"]
