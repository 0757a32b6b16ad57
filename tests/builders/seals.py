"""Certificates, sealed OFD files and signed PDF files."""

import base64
import hashlib
import io
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

import gmalg
from asn1crypto import core, keys, parser, x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from PIL import Image, ImageDraw

from tests.builders.ofd import ofd_parts, part, zipped

ALGORITHMS = {"SM2": "1.2.156.10197.1.501", "RSA": "1.2.840.113549.1.1.11"}
DIGESTS = {"SM2": ("sm3", "1.2.156.10197.1.401"), "RSA": ("sha256", "2.16.840.1.101.3.4.2.1")}


def sequence(*items, tag=16):
    return parser.emit(0, 1, tag, b"".join(items))


def tagged(number, *items):
    return parser.emit(2, 1, number, b"".join(items))


def oid(dotted):
    return core.ObjectIdentifier(dotted).dump()


def integer(value):
    return core.Integer(value).dump()


def octets(data):
    return parser.emit(0, 0, 4, data)


def bits(data):
    return parser.emit(0, 0, 3, b"\0" + data)


def moment(year):
    return core.GeneralizedTime(datetime(year, 1, 1, tzinfo=UTC)).dump()


def name_of(common_name):
    if isinstance(common_name, bytes):  # as an IA5String, whatever it holds
        return sequence(sequence(sequence(oid("2.5.4.3"), parser.emit(0, 0, 22, common_name)), tag=17))
    return x509.Name.build({"common_name": common_name}).dump()


@dataclass(eq=False)
class Party:
    """`certificate` is DER; that of a party without an issuer serves as a trust root."""

    name: str
    kind: str
    key: object
    issuer: "Party | None"
    certificate: bytes = b""

    def sign(self, data):
        if self.kind == "RSA":
            return self.key.sign(data, padding.PKCS1v15(), hashes.SHA256())
        return sequence(*(integer(int.from_bytes(number)) for number in self.key.sign(data)))


@cache
def party(name, kind="SM2", issuer=None, authority=False, until=2099, bare_curve=False):
    if kind == "RSA":
        key = rsa.generate_private_key(65537, 2048)
        public = key.public_key().public_bytes(
            serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo
        )
    else:
        secret, point = gmalg.SM2().generate_keypair()
        key = gmalg.SM2(secret, b"1234567812345678", point)
        family = b"" if bare_curve else oid("1.2.840.10045.2.1")
        public = sequence(sequence(family, oid("1.2.156.10197.1.301")), bits(point))
    made = Party(name, kind, key, issuer)
    signer = issuer or made
    algorithm = sequence(oid(ALGORITHMS[signer.kind]))
    constraints = x509.BasicConstraints({"ca": authority}).dump()
    body = sequence(
        tagged(0, integer(2)),
        integer(7),
        algorithm,
        name_of(signer.name),
        sequence(moment(2020), moment(until)),
        name_of(name),
        public,
        tagged(3, sequence(sequence(oid("2.5.29.19"), octets(constraints)))),
    )
    made.certificate = sequence(body, algorithm, bits(signer.sign(body)))
    return made


def root(kind="SM2"):
    return party("测试根证书", kind, authority=True)


def office(kind="SM2"):
    return party("测试单位", kind, root(kind))


def seal_picture():
    """A red disc."""
    picture, buffer = Image.new("RGBA", (80, 80)), io.BytesIO()
    ImageDraw.Draw(picture).ellipse((0, 0, 79, 79), fill="red")
    picture.save(buffer, "PNG")
    return buffer.getvalue()


def signed_data(content, signer, chain=()):
    """Detached PKCS #7 with signed attributes, under the identifiers of GB/T 35275."""
    name, identifier = DIGESTS[signer.kind]
    attribute = sequence(
        oid("1.2.840.113549.1.9.4"), sequence(octets(hashlib.new(name, content).digest()), tag=17)
    )
    signer_info = sequence(
        integer(1),
        sequence(name_of((signer.issuer or signer).name), integer(7)),
        sequence(oid(identifier)),
        tagged(0, attribute),
        sequence(oid(ALGORITHMS[signer.kind])),
        octets(signer.sign(sequence(attribute, tag=17))),
    )
    body = sequence(
        integer(1),
        sequence(sequence(oid(identifier)), tag=17),
        sequence(oid("1.2.156.10197.6.1.4.2.1")),
        tagged(0, *(member.certificate for member in (signer, *chain))),
        sequence(signer_info, tag=17),
    )
    return sequence(oid("1.2.156.10197.6.1.4.2.2"), tagged(0, body))


def seal_value(content, signer, form, picture):
    label = core.IA5String("ES").dump()
    image = sequence(label, octets(picture), integer(40), integer(40))
    seal = sequence(sequence(sequence(label), label, sequence(integer(1)), image))
    hashed = bits(hashlib.new(DIGESTS[signer.kind][0], content).digest())
    identity = octets(signer.certificate), oid(ALGORITHMS[signer.kind])
    if form == "GM/T 0031":
        signed = sequence(integer(1), seal, bits(b"2024-01-01 08:00:00"), hashed, label, *identity)
        return sequence(signed, bits(signer.sign(signed)))
    signed = sequence(integer(4), seal, moment(2024), hashed, label)
    return sequence(signed, *identity, bits(signer.sign(signed)))


def seal_parts(parts, signer=None, form="GB/T 38540", picture=None, chain=(), leave_out=(), clip=""):
    """The parts with one more seal, stamped at 100 100 40 40 on the first page and covering all the rest."""
    signer, parts = signer or office(), dict(parts)
    count = sum(path.endswith("/Signature.xml") for path in parts)
    if not count:
        listed = b"<Signatures>Doc_0/Signs/Signatures.xml</Signatures></DocBody>"
        parts["OFD.xml"] = parts["OFD.xml"].replace(b"</DocBody>", listed)
    entries = "".join(f'<Signature ID="{n}" BaseLoc="Sign_{n}/Signature.xml"/>' for n in range(count + 1))
    parts["Doc_0/Signs/Signatures.xml"] = part("Signatures", entries)
    references = "".join(
        f'<Reference FileRef="/{path}"><CheckValue>'
        f"{base64.b64encode(hashlib.new('sm3', data).digest()).decode()}</CheckValue></Reference>"
        for path, data in parts.items()
        if path not in leave_out
    )
    stamp = f'<StampAnnot ID="1" PageRef="100" Boundary="100 100 40 40" Clip="{clip}"/>'
    description = part(
        "Signature",
        f'<SignedInfo><References CheckMethod="1.2.156.10197.1.401">{references}</References>'
        f"{'' if form == 'GB/T 35275' else stamp}</SignedInfo><SignedValue>SignedValue.dat</SignedValue>",
    )
    parts[f"Doc_0/Signs/Sign_{count}/Signature.xml"] = description
    parts[f"Doc_0/Signs/Sign_{count}/SignedValue.dat"] = (
        signed_data(description, signer, chain)
        if form == "GB/T 35275"
        else seal_value(description, signer, form, picture or seal_picture())
    )
    return parts


def sealed_ofd(text="正文", changed_to=None):
    """An OFD sealed by `office()`; with `changed_to`, its text is replaced after sealing."""
    parts = seal_parts(ofd_parts(text))
    page = "Doc_0/Pages/Page_0/Content.xml"
    return zipped(parts | {page: ofd_parts(changed_to)[page]} if changed_to else parts)


def signed_pdf(pdf, field="Seal"):
    """The PDF with one more signature by `office("RSA")`, visible at 100 100 200 200 on its first page."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    key = office("RSA").key.private_bytes(
        serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    signer = signers.SimpleSigner(
        x509.Certificate.load(office("RSA").certificate),
        keys.PrivateKeyInfo.load(key),
        SimpleCertificateStore(),
    )
    return signers.sign_pdf(
        IncrementalPdfFileWriter(io.BytesIO(pdf)),
        signers.PdfSignatureMetadata(field_name=field),
        signer,
        new_field_spec=fields.SigFieldSpec(field, box=(100, 100, 200, 200)),
    ).getvalue()
