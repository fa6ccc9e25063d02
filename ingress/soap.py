"""SOAP 1.1 and 1.2, for services with one operation that takes a string and returns one."""

from dataclasses import dataclass

from lxml import etree

from ingress import xml
from ingress.arrival import BadInputError
from schemas.words import Phrase

SOAP_11 = "http://schemas.xmlsoap.org/soap/envelope/"
SOAP_12 = "http://www.w3.org/2003/05/soap-envelope"
XML = "text/xml; charset=utf-8"
CONTENT_TYPES = {SOAP_11: XML, SOAP_12: "application/soap+xml; charset=utf-8"}


@dataclass(slots=True)
class Call:
    """How the caller spoke, so that the answer can match."""

    operation: str
    namespace: str
    version: str = SOAP_11
    qualified: bool = True
    """Whether the parameter was in the operation's namespace (.NET), or in none (Java)."""
    parameter: str = ""
    argument: str = ""

    @property
    def content_type(self) -> str:
        return CONTENT_TYPES[self.version]


def read_call(envelope: xml.Element) -> Call:
    body = next((each for each in envelope if xml.name_of(each) == "Body"), None)
    if xml.name_of(envelope) != "Envelope" or body is None or not len(body):
        raise BadInputError("bad_soap", Phrase("reject.not_soap", element=xml.name_of(envelope)))
    operation = body[0]
    version = SOAP_12 if xml.namespace_of(envelope) == SOAP_12 else SOAP_11
    call = Call(xml.name_of(operation), xml.namespace_of(operation), version)
    if not len(operation):  # Some firmware leaves the parameter's element out.
        call.argument = (operation.text or "").strip()
    elif len(operation[0]) > 1:
        call.argument = etree.tostring(operation[0], encoding=str, with_tail=False)
    else:
        parameter = operation[0]
        call.parameter, call.qualified = xml.name_of(parameter), bool(xml.namespace_of(parameter))
        # A few clients put the inner document in as elements, unescaped.
        inline = len(parameter) and etree.tostring(parameter[0], encoding=str, with_tail=False)
        call.argument = inline or parameter.text or ""
    return call


def answer(call: Call, element: str, value: str) -> bytes:
    namespace, name = xml.text(call.namespace), f"{call.operation}Response"
    if call.qualified or not namespace:
        opening = f'{name} xmlns="{namespace}"'
    else:
        opening, name = f'n:{name} xmlns:n="{namespace}"', f"n:{name}"
    return enveloped(call.version, f"<{opening}><{element}>{xml.text(value)}</{element}></{name}>")


def enveloped(version: str, body: str) -> bytes:
    return (
        f'<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="{version}">'
        f"<soap:Body>{body}</soap:Body></soap:Envelope>"
    ).encode()


def wsdl(
    service: str, namespace: str, operation: str, parameter: str, result: str, address: str
) -> bytes:
    """Document/literal wrapped, with a port for each SOAP version."""

    def wrapper(name: str, child: str) -> str:
        return f"""
      <xs:element name="{name}"><xs:complexType><xs:sequence>
        <xs:element name="{child}" type="xs:string" minOccurs="0"/>
      </xs:sequence></xs:complexType></xs:element>"""

    def binding(soap: str) -> str:
        return f"""
  <binding name="{service}_{soap}" type="tns:{service}">
    <{soap}:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="{operation}">
      <{soap}:operation soapAction="{namespace.rstrip("/")}/{operation}"/>
      <input><{soap}:body use="literal"/></input><output><{soap}:body use="literal"/></output>
    </operation>
  </binding>"""

    def port(soap: str) -> str:
        return f"""
    <port name="{service}_{soap}" binding="tns:{service}_{soap}">
      <{soap}:address location="{xml.text(address)}"/>
    </port>"""

    return f"""<?xml version="1.0" encoding="utf-8"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/"
    xmlns:tns="{namespace}" targetNamespace="{namespace}">
  <types>
    <xs:schema targetNamespace="{namespace}" elementFormDefault="qualified">\
{wrapper(operation, parameter)}{wrapper(f"{operation}Response", result)}
    </xs:schema>
  </types>
  <message name="request"><part name="parameters" element="tns:{operation}"/></message>
  <message name="response"><part name="parameters" element="tns:{operation}Response"/></message>
  <portType name="{service}">
    <operation name="{operation}">
      <input message="tns:request"/><output message="tns:response"/>
    </operation>
  </portType>{binding("soap")}{binding("soap12")}
  <service name="{service}">{port("soap")}{port("soap12")}
  </service>
</definitions>
""".encode()
