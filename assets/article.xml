<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented sample: its authors, results and references are not real. -->
<article xmlns:mml="http://www.w3.org/1998/Math/MathML" article-type="research-article">
  <front>
    <journal-meta><journal-title>Journal of Invented Samples</journal-title></journal-meta>
    <article-meta>
      <article-id pub-id-type="doi">10.5555/invented.0001</article-id>
      <title-group>
        <article-title>Salt slows the swimming of <italic>Escherichia coli</italic>: an invented sample</article-title>
      </title-group>
      <contrib-group>
        <contrib contrib-type="author"><name><surname>Example</surname><given-names>A.</given-names></name></contrib>
        <contrib contrib-type="author"><name><surname>Sample</surname><given-names>B.</given-names></name></contrib>
      </contrib-group>
      <pub-date><year>2024</year></pub-date>
      <abstract>
        <p>We measured the mean swimming speed (MSS) of <italic>E. coli</italic> in 10–400 mM sodium chloride.
          MSS fell by 38% at the highest concentration. These results suggest that salt weakens the flagellar
          motor.</p>
      </abstract>
    </article-meta>
  </front>
  <body>
    <sec id="s1">
      <title>Introduction</title>
      <p>Bacteria swim towards nutrients [<xref ref-type="bibr" rid="r1">1</xref>–<xref ref-type="bibr"
        rid="r3">3</xref>]. Placeholder et al. [<xref ref-type="bibr" rid="r2">2</xref>] showed that the motor
        stalls below 4 °C. Its response to salt, i.e. to osmotic stress, is less clear.</p>
    </sec>
    <sec id="s2">
      <title>Methods</title>
      <sec id="s2a">
        <title>Cultures</title>
        <p>Cells were incubated in 5 ml of broth at 37 °C for 90 min under 5% CO<sub>2</sub>. The culture was
          centrifuged at 3,000 rpm for 10 min. Pellets were suspended in buffer containing
          3.05 × 10<sup>−2</sup> µM α-methylaspartate. mRNA levels were measured by PCR.</p>
      </sec>
    </sec>
    <sec id="s3">
      <title>Results</title>
      <p>The speed was 24.1 ± 1.3 µm s<sup>−1</sup> without salt (<xref ref-type="table" rid="t1">Table 1</xref>)
        <table-wrap id="t1">
          <label>Table 1</label>
          <caption><p>Speed at two concentrations of NaCl.</p></caption>
          <table>
            <tr><th>NaCl</th><th>Speed</th></tr>
            <tr><td>10 mM</td><td>23.8 µm/s</td></tr>
            <tr><td>400 mM</td><td>14.9 µm/s</td></tr>
          </table>
        </table-wrap>
        and fell as <inline-formula><mml:math><mml:msup><mml:mi>c</mml:mi><mml:mrow><mml:mo>−</mml:mo><mml:mi>k</mml:mi>
        </mml:mrow></mml:msup></mml:math></inline-formula> with the concentration (<italic>p</italic> &lt; 0.01).
        These data contradict the idea that salt has no effect [<xref ref-type="bibr" rid="r3">3</xref>].</p>
    </sec>
  </body>
  <back>
    <ref-list>
      <title>References</title>
      <ref id="r1"><label>1</label><element-citation><person-group><name><surname>Example</surname><given-names>A</given-names></name></person-group><article-title>An invented study of swimming</article-title><source>J Invent Samples</source><year>2019</year><volume>3</volume><fpage>11</fpage><lpage>19</lpage><pub-id pub-id-type="doi">10.5555/invented.0002</pub-id></element-citation></ref>
      <ref id="r2"><label>2</label><element-citation><person-group><name><surname>Placeholder</surname><given-names>C</given-names></name><etal/></person-group><article-title>An invented study of cold motors</article-title><source>J Invent Samples</source><year>2021</year></element-citation></ref>
      <ref id="r3"><label>3</label><element-citation><person-group><name><surname>Sample</surname><given-names>B</given-names></name></person-group><article-title>An invented study of salt</article-title><source>J Invent Samples</source><year>2022</year></element-citation></ref>
    </ref-list>
  </back>
</article>
