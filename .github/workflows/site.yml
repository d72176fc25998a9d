# Publishes the site of a release that has passed its tests. By default GitHub refuses a deployment
# to Pages from a tag; a workflow that follows another runs on the default branch.
name: Publish the site

on:
  workflow_run:
    workflows: ["Test the release"]
    types: [completed]

permissions:
  actions: read
  pages: write
  id-token: write

concurrency: site

jobs:
  publish:
    # A pull request could bring a workflow of the same name.
    if: github.event.workflow_run.conclusion == 'success' && github.event.workflow_run.event == 'push'
    runs-on: ubuntu-24.04
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: site
          path: dist
          run-id: ${{ github.event.workflow_run.id }}
          github-token: ${{ github.token }}
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist
      - id: deploy
        uses: actions/deploy-pages@v4
