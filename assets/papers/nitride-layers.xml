<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented sample: its authors, results and references are not real. -->
<article article-type="research-article">
  <front>
    <article-meta>
      <article-id pub-id-type="doi">10.5555/invented.0101</article-id>
      <title-group><article-title>Annealed nitride layers: an invented sample</article-title></title-group>
      <contrib-group>
        <contrib contrib-type="author"><name><surname>Example</surname><given-names>A.</given-names></name></contrib>
      </contrib-group>
      <pub-date><year>2023</year></pub-date>
    </article-meta>
  </front>
  <body>
    <sec id="s1">
      <title>Introduction</title>
      <p>Thin layers of gallium nitride are used in blue lamps [<xref ref-type="bibr" rid="r2">2</xref>].</p>
    </sec>
    <sec id="s2">
      <title>Methods</title>
      <p>The layers were grown on sapphire. They were annealed at 1073 K for 30 min.</p>
    </sec>
    <sec id="s3">
      <title>Results</title>
      <p>The band gap of GaN was 3.41 ± 0.02 eV at 300 K. These results suggest that annealing widens the band gap
        (<xref ref-type="table" rid="t1">Table 1</xref>). Our values agree with those reported earlier
        [<xref ref-type="bibr" rid="r1">1</xref>].</p>
      <table-wrap id="t1">
        <label>Table 1</label>
        <caption><p>Two other layers after annealing.</p></caption>
        <table>
          <thead><tr><th>Layer</th><th>Band gap (eV)</th><th>Thickness (µm)</th></tr></thead>
          <tbody>
            <tr><td>AlN</td><td>6.02</td><td>0.35</td></tr>
            <tr><td>InN</td><td>0.69</td><td>1.2</td></tr>
          </tbody>
        </table>
      </table-wrap>
    </sec>
  </body>
  <back>
    <ref-list>
      <title>References</title>
      <ref id="r1"><label>1</label><element-citation><person-group><name><surname>Placeholder</surname><given-names>C</given-names></name></person-group><article-title>An invented study of annealing</article-title><source>J Invent Samples</source><year>2019</year><pub-id pub-id-type="doi">10.5555/invented.0201</pub-id></element-citation></ref>
      <ref id="r2"><label>2</label><element-citation><person-group><name><surname>Sample</surname><given-names>B</given-names></name></person-group><article-title>An invented study of lamps</article-title><source>J Invent Samples</source><year>2020</year><pub-id pub-id-type="doi">10.5555/invented.0202</pub-id></element-citation></ref>
    </ref-list>
  </back>
</article>
