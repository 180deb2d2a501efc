//! The shapes that a new organization starts with. Their tables, columns and codes are ServiceNow's.

use super::{
    Category, Colour, Field, FieldKind, Line, Look, Outline, Relationship, Shape, ShapeBook, Symbol,
};

const STATUSES: &str = "Operational = 1\nNon-operational = 2\nRepair in progress = 3\nDR standby = 4\nReady = 5\nRetired = 6\nPipeline = 7\nCatalog = 8";

impl Default for ShapeBook {
    fn default() -> Self {
        use FieldKind::{Choice, Date, Number, Text, YesNo};
        let bound = |column: &str, field: Field| Field { column: column.to_owned(), ..field };
        let choice = |key, label, lines| {
            let mut field = Field::new(key, label, Choice);
            field.set_choices(lines);
            field
        };
        let status = || bound("operational_status", choice("status", "Status", STATUSES));
        let criticality = || choice("criticality", "Criticality", "High\nMedium\nLow");
        let owner = || Field::new("owner", "Owner", Text);
        let version = || Field::new("version", "Version", Text);
        let end_of_life = || Field::new("end_of_life", "End of life", Date);
        let shape = |key: &str,
                     name: &str,
                     category: &str,
                     table: &str,
                     (icon, colour, outline),
                     mut fields: Vec<Field>| {
            fields.push(bound("short_description", Field::new("description", "Description", Text)));
            Shape {
                key: key.to_owned(),
                name: name.to_owned(),
                category: category.to_owned(),
                look: Look { icon, colour, outline },
                table: table.to_owned(),
                fields,
            }
        };
        let relationship = |(key, name, reverse, line): (&str, &str, &str, Line)| Relationship {
            key: key.to_owned(),
            name: name.to_owned(),
            reverse: reverse.to_owned(),
            line,
        };
        Self {
            categories: [
                ("business", "Business"),
                ("applications", "Applications"),
                ("technology", "Technology"),
            ]
            .map(|(key, name)| Category { key: key.to_owned(), name: name.to_owned() })
            .into(),
            shapes: vec![
                shape(
                    "business_capability",
                    "Business Capability",
                    "business",
                    "cmdb_ci_business_capability",
                    (Symbol::Target, Colour::Yellow, Outline::Pill),
                    vec![criticality(), owner()],
                ),
                shape(
                    "application",
                    "Application",
                    "applications",
                    "cmdb_ci_business_app",
                    (Symbol::Window, Colour::Blue, Outline::Rounded),
                    vec![
                        status(),
                        criticality(),
                        owner(),
                        Field::new("annual_cost", "Annual cost", Number),
                        end_of_life(),
                        Field::new("personal_data", "Personal data", YesNo),
                    ],
                ),
                shape(
                    "service",
                    "Service",
                    "applications",
                    "cmdb_ci_service",
                    (Symbol::Gear, Colour::Teal, Outline::Hexagon),
                    vec![status(), criticality(), owner()],
                ),
                shape(
                    "server",
                    "Server",
                    "technology",
                    "cmdb_ci_server",
                    (Symbol::Server, Colour::Grey, Outline::Square),
                    vec![
                        status(),
                        bound("ip_address", Field::new("ip_address", "IP address", Text)),
                        end_of_life(),
                    ],
                ),
                shape(
                    "database",
                    "Database",
                    "technology",
                    "cmdb_ci_database",
                    (Symbol::Database, Colour::Purple, Outline::Cylinder),
                    vec![status(), version(), end_of_life()],
                ),
            ],
            relationships: [
                ("depends_on", "Depends on", "Used by", Line::Solid),
                ("runs_on", "Runs on", "Runs", Line::Dashed),
                ("uses", "Uses", "Used by", Line::Dotted),
            ]
            .map(relationship)
            .into(),
        }
    }
}
