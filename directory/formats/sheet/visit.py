"""Which hours and phones hold at which place."""

from directory.publishing.documents import Document


def schedules_at(service: Document, place: Document | None) -> list[Document]:
    if not place:
        return service["schedules"]
    here = [each for each in service["schedules"] if each.get("location_id") == place["location_id"]]
    general = [each for each in service["schedules"] if not each.keys() & {"location_id", "service_at_location_id"}]
    building = [
        each for each in place["location"]["schedules"] if not each.keys() & {"service_id", "service_at_location_id"}
    ]
    return place["schedules"] or here or general or building


def closures_at(service: Document, place: Document | None) -> list[Document]:
    holders = [service, place, place["location"]] if place else [service]
    ids = {"service_id": service["id"], "location_id": place and place["location_id"]}
    return [
        each
        for holder in holders
        for each in holder.get("holiday_closures", ())
        if all(each.get(key, wanted) == wanted for key, wanted in ids.items())
    ]


def phones_at(service: Document, place: Document | None) -> list[Document]:
    if not place:
        return service["phones"] or service["organization"]["phones"]
    return place["phones"] + service["phones"] or place["location"]["phones"] or service["organization"]["phones"]
