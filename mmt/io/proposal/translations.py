"""Puts the Spanish, Portuguese, French and Italian words of a name into English.

The vocabulary's patterns, with their exceptions, then serve these languages too.
"""

import re

_ENGLISH = {
    # Phrases come before the words that they contain.
    "depot": "(local|ponto|punto|point) (partida|salida|depart|partenza)|centro distribu\\w+|"
    "deposit[oi]s?|almacen(es)?|armaze(m|ns)|bodegas?|entrepots?|magazzin[oi]",
    "service time": "(tempo|tiempo|temps|janela|duree|durata) "
    "(descarga|servicio|servico|atendimento|dechargement|scarico|servizio)",
    "payload": "carga (util|maxima)|charge utile|portata",
    "postcode": "cep|^(cap|cp)$",
    "name": "razao social|razon social|raison sociale|ragione sociale|nome|nombre(?! pal| veh)|nom",
    "order": "pedidos?|orden(es)?|orde(m|ns)|commandes?|ordin[ei]|encomendas?",
    "delivery": "entregas?|livraisons?|consegn[ae]",
    "shipment": "envios?|remessas?|expeditions?|spedizion[ei]",
    "customer": "client[ei]s?|destinatari[oi]?s?|destinataires?",
    "store": "tiendas?|lojas?|magasins?|negozio?|estacion(es)?",
    "vehicle": "veh?icul[oe]s?|veicol[oi]|camion(es|s)?|caminh(ao|oes)|(auto)?mezz[oi]",
    "fleet": "frotas?|flott[ae]",
    "plate": "placas?|matriculas?|immatriculation|immat|targa",
    "tariff": "tarifas?|tarifs?|tariff[ae]",
    "distance": "distancias?|distanz[ae]",
    "code": "cod|codigo|codice",
    "number": "numero|nro",
    "type": "tipo",
    "description": "descricao|descripcion|descrizione|libelle",
    "address": "endereco|direccion|indirizzo",
    "town": "ciudad|cidade|municipio|localidade?|poblacion|distrito|ville|comm?un[ea]|citta",
    "country": "pais|^pays$|paese|nazione",
    "origin": "orige[nm]|origine",
    "destination": "destino|destinazione",
    "date": "fecha",
    "weight": "peso|poids",
    "gross": "bruto|brut|lordo",
    "net": "neto|liquido",
    "total": "totale",
    "unit": "unitari[oa]|unitaire",
    "product": "producto|produto|produit|prodotto",
    "pallets": "tarimas?|bancal[ei]",
    "boxes": "cx|caixas?|cajas?|colis|colli",
    "volume": "cubagem",
    "quantity": "qtde?|qte|qta|cantidad|quantidade|quantit[ea]",
    "capacity": "capacidade?|capacit[ea]",
    "available": "disponive(l|is)|disponibles?|disponibil[ei]",
    "cost": "custos?|cost[oei]|couts?|precio|preco|prix|prezzo",
    "fixed": "fij[oa]|fiss[oa]",
    "per": "por|par",
    "hour": "horas?|heures?|ora",
    "day": "dia|jour|giorno",
    "open": "ab?p?ertura|ouverture",
    "close": "cierre|fechamento|fermeture|chiusura",
    "speed": "velocidade?|vitesse|velocita",
    "trips": "viajes|viagens|viaggi",
    "stops": "paradas|arrets|fermate",
}
_LINKING = re.compile(r"(?<= )(de|del|della|di|da|das|dos|du|des) ")
_FOREIGN = re.compile("|".join(rf"\b(?P<w{n}>{w})\b" for n, w in enumerate(_ENGLISH.values())))
_BY_GROUP = {f"w{n}": word for n, word in enumerate(_ENGLISH)}


def in_english(words: str) -> str:
    """`cod de cliente` gives `code customer`. The words are in lower case, without accents."""
    return _FOREIGN.sub(lambda found: _BY_GROUP[found.lastgroup or ""], _LINKING.sub("", words))
