// 32 translucent cards of text. A scissor cannot clip a rotated item, so Qt draws each through the stencil buffer.
import QtQuick

Window {
    id: table
    property real turn

    width: 1280
    height: 720
    color: "darkslategray"
    visible: true

    NumberAnimation on turn { from: 0; to: 360; duration: 9000; loops: Animation.Infinite }

    Repeater {
        model: 32

        Rectangle {
            id: card
            required property int index

            x: 10 + 160 * (index % 8)
            y: 10 + 175 * Math.floor(index / 8)
            width: 140
            height: 155
            radius: 12
            rotation: table.turn + 3 * index
            opacity: 0.9
            clip: true
            gradient: Gradient {
                GradientStop { position: 0; color: "ivory" }
                GradientStop { position: 1; color: Qt.hsla(card.index / 32, 0.7, 0.6, 1) }
            }

            // Larger than the card, so that there is something to clip.
            Text {
                anchors.horizontalCenter: parent.horizontalCenter
                width: 170
                font.pixelSize: 15
                wrapMode: Text.Wrap
                text: "Pack my box with five dozen liquor jugs. ".repeat(6)
            }
        }
    }
}
