"""The usual words of a waiting list in Portuguese, Spanish, French, German, Italian and Dutch.

Each table gives the English word first. Accents and small words such as "de" do not matter.
"""

from __future__ import annotations

HEADERS = {
    "Duration": "duração, duración, durée, Dauer, durata, duur, duração cirurgia, tempo cirúrgico, "
    "tempo cirurgia, duración cirugía, duración intervención, tiempo quirúrgico, tiempo cirugía, "
    "durée opératoire, durée intervention, temps opératoire, OP-Dauer, OP-Zeit, Plandauer, "
    "Operationsdauer, Eingriffsdauer, Schnitt-Naht-Zeit, durata intervento, tempo operatorio, "
    "operatieduur, OK-tijd, OK-duur, zittingsduur, snijtijd",
    "Time": "tempo, tiempo, temps, Zeit, Uhrzeit, tijd, hora, heure, ora, horário, horaire, orario",
    "Minutes": "minutos, Minuten, minuti",
    "Case ID": "id caso, no caso, id cirurgia, no cirurgia, id cirugía, no intervención, "
    "no episodio, no intervention, no séjour, Fallnummer, Fall-Nr, Fall-ID, OP-Nr, OP-Nummer, "
    "id intervento, no intervento, casusnummer, operatienummer",
    "Case": "caso, cas, Fall, casus",
    "Ref": "número, numéro, Nummer, código, codice, identifiant, identificador, volgnummer",
    "Procedure": "procedimento, procedimiento, intervenção, intervención, acte, Eingriff, "
    "Prozedur, intervento, procedura, ingreep, verrichting",
    "Surgery": "cirurgia, cirugía, operação, operación, OP, operazione, operatie",
    "Specialty": "especialidade, especialidad, spécialité, Fachgebiet, Fachrichtung, Fach, "
    "Fachabteilung, specialità, specialisme",
    "Service": "serviço, servicio, Abteilung, reparto, disciplina, afdeling",
    "Surgeon": "cirurgião, cirujano, cirujana, chirurgien, opérateur, Chirurg, "
    "Chirurgin, Operateurin, chirurgo, operatore, primo operatore, snijder",
    "Doctor": "médico, médecin, praticien, Arzt, arts, specialist",
    "Anaesthetist": "anestesista, anestesiologista, anestesiólogo, anesthésiste, Anästhesist, "
    "anesthesist, anesthesioloog",
    "Staff": "equipa, equipe, equipo quirúrgico, pessoal, personal, personnel, personale, "
    "personeel",
    "Priority": "prioridade, prioridad, priorité, Priorität, priorità, classe priorità, prioriteit",
    "Urgency": "urgência, urgence, Dringlichkeit, urgenza, urgentie",
    "Due date": "prazo, data limite, plazo, fecha límite, date limite, échéance, Frist, "
    "spätestens, scadenza, uiterste datum, uiterlijk",
    "Earliest": "não antes, no antes, pas avant, plus tôt, frühestens, non prima, niet voor",
    "Date listed": "data inscrição, fecha inclusión, fecha inscripción, date inscription, "
    "Anmeldedatum, data inserimento, data prenotazione, datum aanmelding, aanmelddatum",
    "Equipment": "equipamento, equipamiento, équipement, matériel, Gerät, Geräte, Ausstattung, "
    "attrezzatura, attrezzature, apparatuur",
    "Theatre": "sala, sala operatória, sala cirúrgica, sala operaciones, quirófano, salle, "
    "salle opération, Saal, OP-Saal, Operationssaal, operatiekamer, kamer, OK, OK-kamer",
    "Turnover": "limpeza, limpieza, nettoyage, Reinigung, Wechselzeit, pulizia, wisseltijd",
    "Pre-op": "pré-operatório, préopératoire, preparação, preparación, Vorbereitung, "
    "preparazione, voorbereiding",
    "ICU": "UCI, UTI, réanimation, soins intensifs, Intensivstation, terapia intensiva",
    "Recovery": "recuperação, recobro, recuperación, despertar, URPA, réveil, SSPI, Aufwachraum, "
    "risveglio, verkoever, verkoeverkamer",
    "Length of stay": "internamento, internação, estancia, durée séjour, Verweildauer, Liegedauer, "
    "degenza, ligduur, opnameduur",
    "Ward": "enfermaria, planta, unité soins, Bettenstation, reparto degenza, verpleegafdeling",
    "Usual beds": "camas, leitos, lits, Betten, posti letto, letti, bedden",
    "Nights": "noites, noches, nuits, nuitées, Nächte, notti, nachten",
    "Occupied": "ocupadas, ocupados, occupés, belegt, occupati, bezet",
    "Bay": "quarto, habitación, chambre, Zimmer, Patientenzimmer, stanza, camera degenza, zaal",
    "Sex": "sexo, género, sexe, Geschlecht, sesso, geslacht",
    "Age": "idade, edad, Alter, leeftijd",
    "Age group": "faixa etária, grupo edad, tranche âge, Altersgruppe, fascia età, leeftijdsgroep",
    "Ward nurse": "enfermeiro, enfermeira, enfermero, enfermera, infirmier, infirmière, "
    "Pflegekraft, infermiere, verpleegkundige",
    "Workload": "carga trabalho, carga trabajo, charge soins, Pflegeaufwand, zorgzwaarte",
    "Mandatory": "obrigatório, obligatorio, obligatoire, Pflicht, obbligatorio, verplicht",
    "Status": "estado, situação, situación, statut, état, stato",
    "Patient ID": "id paciente, no paciente, prontuário, no utente, NHC, no historia, "
    "id patient, no patient, IPP, Patienten-ID, Patientennummer, id paziente, codice paziente, "
    "patiëntnummer",
    "Date": "data, fecha, Datum",
    "Day": "dia, dia semana, jour, Tag, Wochentag, giorno, dag, weekdag",
    "Start": "início, hora início, début, heure début, Beginn, inizio, ora inizio, begintijd, "
    "starttijd",
    "End": "fim, hora fim, fin, hora fin, heure fin, Ende, fine, ora fine, einde, eindtijd",
    "Session": "turno, sessão, sesión, vacation opératoire, Schicht, dagdeel",
    "Closed": "fechado, cerrado, fermé, geschlossen, chiuso, gesloten",
    "Name": "nome, nombre, nom, naam",
    "Role": "função, cargo, rol, fonction, Rolle, Funktion, ruolo, functie",
    "List order": "Reihenfolge, volgorde",
    "Hours per day": "horas por dia, heures par jour, Stunden pro Tag, ore al giorno, uren per dag",
    "Quantity": "quantidade, cantidad, quantité, Anzahl, quantità, aantal",
}
# English lists have these too, so they count only beside another header of these languages.
FALSE_FRIENDS = {"ok", "op", "data", "fall", "tag", "fine", "personal", "personnel", "specialist"}
SMALL_WORDS = {"de", "da", "do", "del", "dell", "della", "di", "d", "du", "l", "la", "au", "der"}
# As "expected" or "planned" in English.
QUALIFIERS = (
    r"previst[ao]|estimad[ao]|prevue?|estimee?|geplante?|stimat[ao]|geplande|verwachte|"
    "principal|clinica"
)

PRIORITIES = {
    "emergency": "emergência, emergente, imediata, inmediata, urgência diferida, "
    "urgence vitale, Notfall, sofort, "
    "emergenza, spoed, acuut",
    "urgent": "urgente, urgência, urgence, dringend, dringlich, urgenza, alta, haute, élevée, "
    "hoch, hoog, muito prioritário",
    "soon": "preferente, prioritário, prioritaire, semi-urgente, média, moyenne, mittel, bald, "
    "differibile, semi-spoed, semi-acuut, gemiddeld",
    "routine": "eletiva, eletivo, electiva, electivo, rotina, programada, programado, ordinaria, "
    "programmé, programmée, électif, normale, elektiv, geplant, elettivo, elettiva, elezione, "
    "programmato, electief, normaal, regulier",
    "low": "baixa, baja, basse, faible, niedrig, bassa, laag",
}

WEEKDAYS = (
    "segunda lunes lundi montag lunedi maandag",
    "terca martes mardi dienstag martedi dinsdag",
    "quarta miercoles mercredi mittwoch mercoledi woensdag",
    "quinta jueves jeudi donnerstag giovedi donderdag",
    "sexta viernes vendredi freitag venerdi vrijdag",
    "sabado sabado samedi samstag sabato zaterdag",
    "domingo domingo dimanche sonntag domenica zondag",
)
SEXES = {
    "female": "feminino feminina mulher mulheres femenino mujer mujeres feminin femme femmes "
    "weiblich frau frauen femmina femminile donna donne vrouw vrouwen vrouwelijk",
    "male": "masculino homem homens hombre hombres varon masculin homme hommes "
    "mannlich maennlich mann manner maschio maschile uomo uomini mannen mannelijk",
}
MORNING = "manh[aã]|mañana|matin|vormittags?|mattin[ao]|ochtend"
AFTERNOON = "tarde|apr[eè]s-midi|nachmittags?|pomeriggio|middag"

# The rest are patterns, for text without accents.
OR = "ou|oder|oppure"
WHOEVER = "cualquiera|qualquer|indiff[eé]rente?|egal|beliebig|offen|[aà] d[eé]finir|da definire"
EARLY = "fruh(dienst|schicht)?|manana|vroege?"
DAYTIME = "dia|diurno|jour|tag(dienst)?|giorno|dag(dienst)?"
LATE = "spat(dienst|schicht)?|soir|sera|laat|avond(dienst)?"
NIGHT = "noite|noche|nuit|nacht(dienst|schicht)?|notte"
OFF = "folga|ferias|libre|repos|conges?|frei|urlaub|riposo|ferie|vrij|verlof"
CHILD = "crianca|nin[oa]|enfant|kind|bambin[oa]"
ADULT = "adult[oae]|erwachsen(er?)?|volwassene?"
ELDERLY = "idos[oa]|ancian[oa]|personne agee|anzian[oa]|oudere"
YES = "ja|oui|si|sim|wahr|vrai"
NO = "nein|non|nao|nee|falsch|faux"
CLOSED = "fechad[ao]|cerrad[ao]|fermee?|geschlossen|gesperrt|chius[ao]|gesloten"
CANCELLED = (
    "cancelad[ao]|anulad[ao]|suspens[ao]|suspendid[ao]|annulee?|suspendue?|abgesagt|storniert|"
    "abgesetzt|annullat[ao]|sospes[ao]|geannuleerd|vervallen|falecid[ao]|fallecid[ao]|decedee?|"
    "obito|baja|verstorben|decedut[ao]|overleden"
)
DONE = (
    "realizad[ao]|operad[ao]|concluid[ao]|intervenid[ao]|realisee?|terminee?|operee?|erledigt|"
    "operiert|durchgefuhrt|eseguit[ao]|operat[ao]|uitgevoerd|geopereerd|afgerond"
)
WAITING = (
    "pendente|pendiente|e[mn] espera|aguard|agendad|programad|en attente|programme|planifie|"
    "warte|offen|geplant|in attesa|programmat|wacht|gepland|activ|ativ|aktiv|attiv|actie?f"
)
TOTAL = (
    "totais|totaux|totale|totaal|subtotaal|sous-total|soma|suma|somme|somma|\\w*summe|gesamt\\w*"
)
TITLES = {
    "man": "herr sr senor senhor monsieur sig dhr",
    "woman": "frau sra senora senhora mme mlle madame mevr mw dra dottssa dssa",
    "anyone": "dott dottor docteur pr drs med pd oa ca",
}
