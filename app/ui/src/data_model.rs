//! Downloading and uploading roles, privileges and shapes as a file.

use wardroom_domain::{data_model::DataModelPage, uploads::UploadKind};

use crate::{prelude::*, uploads};

#[server(endpoint = "data-model/page", input = Json)]
async fn load_data_model(slug: String) -> Result<DataModelPage, Failure> {
    Ok(service::data_model::page(&*actor(&slug).await?).await?)
}

pub fn data_model_page() -> AnyView {
    page(|url| load_data_model(url.slug), data_model)
}

fn data_model(
    url: &PageUrl,
    DataModelPage { roles, custom_privileges, can_download, can_upload }: DataModelPage,
) -> AnyView {
    let href = paths::section(&url.slug, "data-model.json");
    let contents = format!(
        "{}, {} and your shapes, as JSON that reads well in version control.",
        text::count(roles, "role"),
        text::count(custom_privileges, "custom privilege")
    );
    view! {
        <PageHeader title="Data model" about="Your roles, privileges and shapes as one file." />
        {can_download
            .then(|| {
                view! {
                    <Card title="Download" about=contents>
                        <div class="actions">
                            <a class="button" href=href download>
                                <Icon icon=icons::LuDownload />
                                "Download the data model"
                            </a>
                        </div>
                    </Card>
                }
            })}
        {can_upload
            .then(|| {
                view! {
                    <Card
                        title="Upload"
                        about="You see the differences, and who gains and loses what, before anything changes."
                    >
                        <div class="actions">
                            <DialogButton opens="upload" label="Upload a data model" icon=icons::LuUpload />
                        </div>
                    </Card>
                    <uploads::UploadDialog kind=UploadKind::DataModel />
                }
            })}
    }
    .into_any()
}
