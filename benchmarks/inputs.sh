# The generated inputs of run.sh. Each function writes into the current folder.

# The digits 0 and 1, by whether a voxel's centre is in the sphere of radius 0.4.
sphere() {
  awk -v n="$1" 'BEGIN {
    for (i = 0; i < n; i++) square[i] = ((i + 0.5) / n - 0.5) ^ 2
    for (k = 0; k < n; k++) for (j = 0; j < n; j++) for (i = 0; i < n; i++)
      printf "%d", square[i] + square[j] + square[k] < 0.16
  }' >"sphere-$1.raw"
}

# Each voxel is a 1 with a chance of 30 %, by Park and Miller's generator.
random_image() {
  awk -v n="$1" 'BEGIN {
    for (state = 1; i++ < n ^ 3;) {
      state = state * 16807 % 2147483647
      printf "%d", state < 0.3 * 2147483647
    }
  }' >"random-$1.raw"
}

# A diamond twill of 62 ends and picks on 32 shafts, which repeats on no smaller cell.
diamond_draft() {
  awk 'function shaft(i) { return i < 32 ? i : 62 - i }
  BEGIN {
    print "[WIF]\nVersion=1.1\n[WEAVING]\nShafts=32\nRising Shed=true"
    print "[WARP]\nThreads=62\n[WEFT]\nThreads=62\n[THREADING]"
    for (i = 0; i < 62; i++) printf "%d=%d\n", i + 1, shaft(i) + 1
    print "[LIFTPLAN]"
    lifts = "11100100110110001011001110010100"
    for (i = 0; i < 62; i++) {
      line = ""
      for (s = 0; s < 32; s++) if (substr(lifts, (s + shaft(i)) % 32 + 1, 1) == "1") line = line "," s + 1
      printf "%d=%s\n", i + 1, substr(line, 2)
    }
  }' >diamond.wif
}

# A 2/2 twill of so many ends and picks, as a liftplan.
draft() {
  awk -v n="$1" 'BEGIN {
    printf "[WIF]\nVersion=1.1\n[WEAVING]\nShafts=4\nRising Shed=true\n"
    printf "[WARP]\nThreads=%d\n[WEFT]\nThreads=%d\n[THREADING]\n", n, n
    for (i = 1; i <= n; i++) printf "%d=%d\n", i, i % 4 + 1
    print "[LIFTPLAN]"
    for (i = 1; i <= n; i++) printf "%d=%d,%d\n", i, i % 4 + 1, (i + 1) % 4 + 1
  }' >draft.wif
}

# So many wavy yarns side by side, each with 100 nodes.
texgen_model() {
  awk -v n="$1" 'BEGIN {
    print "<TexGenModel><Textile type=\"CTextile\"><Domain type=\"CDomainPlanes\">"
    print "<Plane Normal=\"1, 0, 0\" d=\"0\"/><Plane Normal=\"-1, 0, 0\" d=\"-100\"/>"
    print "<Plane Normal=\"0, 1, 0\" d=\"0\"/><Plane Normal=\"0, -1, 0\" d=\"" (-n) "\"/>"
    print "<Plane Normal=\"0, 0, 1\" d=\"-0.3\"/><Plane Normal=\"0, 0, -1\" d=\"-0.3\"/></Domain>"
    for (i = 0; i < n; i++) {
      print "<Yarn><Interpolation Periodic=\"1\" type=\"CInterpolationCubic\"/>"
      print "<YarnSection type=\"CYarnSectionConstant\">"
      print "<Section type=\"CSectionEllipse\" Width=\"0.8\" Height=\"0.2\"/></YarnSection>"
      print "<Repeat value=\"100, 0, 0\"/><Repeat value=\"0, " n ", 0\"/>"
      for (k = 0; k <= 100; k++)
        printf "<MasterNode Position=\"%d, %g, %g\" Tangent=\"0, 0, 0\" Up=\"0, 0, 1\"/>\n",
          k, i + 0.5, 0.1 * sin(i + (k % 100) ^ 2)
      print "</Yarn>"
    }
    print "</Textile></TexGenModel>"
  }' >model.tg3
}

many_materials() {
  awk -v n="$1" 'BEGIN {
    for (i = 0; i < n; i++) printf "[materials.m%d]\nlaw = \"isotropic\"\nE = \"%d MPa\"\nnu = 0.3\n", i, 3000 + i
  }' >materials.toml
}

tensile_rows() {
  awk -v n="$1" 'BEGIN {
    print "Time [s],Strain [%],Stress [MPa]"
    for (i = 0; i < n; i++) printf "%.5f,%.6f,%.5f\n", 100 * i / n, 5 * i / n, 100 * i / n * (2 - i / n)
  }' >rows.csv
  printf '[data.tension]\nfile = "rows.csv"\n' >rows.toml
}
